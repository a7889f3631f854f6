#include "server/edge/metrics.h"

#include <prometheus/counter.h>
#include <prometheus/gauge.h>
#include <prometheus/histogram.h>
#include <prometheus/registry.h>
#include <prometheus/text_serializer.h>
#include <unistd.h>

#include <array>
#include <fstream>

namespace nexttouch::server {
namespace {

double ResidentBytes() {
  double total_pages = 0;
  double resident_pages = 0;
  std::ifstream("/proc/self/statm") >> total_pages >> resident_pages;
  return resident_pages * static_cast<double>(sysconf(_SC_PAGESIZE));
}

}  // namespace

struct Metrics::Instruments {
  prometheus::Family<prometheus::Counter>& Counters(const char* name, const char* help) {
    return prometheus::BuildCounter().Name(name).Help(help).Register(registry);
  }
  prometheus::Gauge& Gauge(const char* name, const char* help,
                           const prometheus::Labels& labels = {}) {
    return prometheus::BuildGauge().Name(name).Help(help).Register(registry).Add(labels);
  }
  prometheus::Histogram& Durations(const char* name, const char* help) {
    const prometheus::Histogram::BucketBoundaries seconds{
        0.0002, 0.0005, 0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 5};
    return prometheus::BuildHistogram().Name(name).Help(help).Register(registry).Add({}, seconds);
  }

  prometheus::Registry registry;

  prometheus::Family<prometheus::Counter>& calls =
      Counters("nexttouch_calls_total", "Finished calls, by method and status code.");
  prometheus::Family<prometheus::Counter>& requests =
      Counters("nexttouch_guide_requests_total", "Answered Guide requests, by outcome.");
  std::array<prometheus::Counter*, 3> requests_by_outcome{&requests.Add({{"outcome", "accepted"}}),
                                                          &requests.Add({{"outcome", "replayed"}}),
                                                          &requests.Add({{"outcome", "rejected"}})};
  prometheus::Counter& touches = Counters("nexttouch_touches_total", "Touches accepted.").Add({});
  prometheus::Counter& unauthenticated =
      Counters("nexttouch_unauthenticated_total", "Calls refused for their credentials.").Add({});

  prometheus::Histogram& guide_seconds =
      Durations("nexttouch_guide_seconds", "Time to work out and store a new proposal.");
  prometheus::Histogram& commit_seconds =
      Durations("nexttouch_commit_seconds", "Time to commit one group of writes.");

  prometheus::Gauge& sessions = Gauge("nexttouch_active_sessions", "Sessions in memory.");
  prometheus::Gauge& streams = Gauge("nexttouch_streams", "Open Guide streams.");
  prometheus::Gauge& watchers = Gauge("nexttouch_watchers", "Open WatchSession streams.");
  prometheus::Gauge& store_healthy =
      Gauge("nexttouch_store_healthy", "1 if the latest write succeeded.");
  prometheus::Gauge& memory = Gauge("process_resident_memory_bytes", "Resident memory.");
};

Metrics::Metrics() : instruments_(std::make_unique<Instruments>()) {
  instruments_->Gauge("nexttouch_build_info", "Always 1.", {{"version", NEXTTOUCH_VERSION}}).Set(1);
}

Metrics::~Metrics() = default;

void Metrics::CountCall(const std::string& method, const std::string& status_code) {
  instruments_->calls.Add({{"method", method}, {"code", status_code}}).Increment();
}

void Metrics::CountUnauthenticated() { instruments_->unauthenticated.Increment(); }

void Metrics::CountAnswer(Outcome outcome, int new_touches, Seconds taken) {
  instruments_->requests_by_outcome.at(static_cast<std::size_t>(outcome))->Increment();
  if (outcome != Outcome::kAccepted) return;
  instruments_->touches.Increment(new_touches);
  instruments_->guide_seconds.Observe(taken.count());
}

void Metrics::CountCommit(Seconds taken) { instruments_->commit_seconds.Observe(taken.count()); }

std::string Metrics::Report(const Levels& levels) {
  instruments_->sessions.Set(static_cast<double>(levels.resident_sessions));
  instruments_->streams.Set(static_cast<double>(levels.streams));
  instruments_->watchers.Set(static_cast<double>(levels.watchers));
  instruments_->store_healthy.Set(levels.store_healthy ? 1 : 0);
  instruments_->memory.Set(ResidentBytes());
  return prometheus::TextSerializer().Serialize(instruments_->registry.Collect());
}

}  // namespace nexttouch::server
