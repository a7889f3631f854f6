#include <malloc.h>
#include <sys/resource.h>
#include <sys/stat.h>

#include <chrono>
#include <csignal>
#include <cstdlib>
#include <exception>
#include <iostream>
#include <optional>
#include <string>
#include <variant>

#include "nexttouch/wire/tls.h"
#include "server/app/operator_page.h"
#include "server/app/settings.h"
#include "server/app/signals.h"
#include "server/edge/access.h"
#include "server/edge/grpc_server.h"
#include "server/edge/log.h"
#include "server/edge/metrics.h"
#include "server/edge/metrics_server.h"
#include "server/sessions/registry.h"
#include "server/store/backup.h"
#include "server/store/store.h"

namespace nexttouch::server {
namespace {

constexpr std::chrono::milliseconds kHousekeepingInterval{250};
constexpr int kPartialBackupExitCode = 3;

void PrepareProcess() {
  // A peer that hangs up and a file that cannot grow are errors to handle, not reasons to die.
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
  umask(S_IRWXG | S_IRWXO);
  // The usual soft limit of 1,024 descriptors is too few for the streams allowed.
  if (rlimit files{}; getrlimit(RLIMIT_NOFILE, &files) == 0) {
    files.rlim_cur = files.rlim_max;
    setrlimit(RLIMIT_NOFILE, &files);
  }
#ifdef __GLIBC__
  // glibc would raise this by itself, and then keep a large mesh's buffers after they are freed.
  mallopt(M_MMAP_THRESHOLD, 4 << 20);
#endif
}

// Evicts idle sessions, and keeps health in step with the store and access with its files, until
// asked to stop.
void KeepHouse(const Settings& settings, const Signals& signals, Access& access, Store& store,
               Registry& registry, GrpcServer& grpc) {
  bool healthy = true;
  for (auto request = Signals::Request::kNone; request != Signals::Request::kStop;
       request = signals.Wait(kHousekeepingInterval)) {
    if (request == Signals::Request::kReload) access.Reload();
    access.WarnOfExpiry();
    registry.EvictIdle(Registry::Clock::now() - settings.idle);
    if (healthy != store.healthy()) {
      healthy = !healthy;
      grpc.SetHealthy(healthy);
      log::Write(healthy ? log::Level::kInfo : log::Level::kError,
                 healthy ? "the database can be written again" : "the database cannot be written");
    }
    store.Tend();
  }
}

// The parts start in this order, and stop in the reverse.
void Listen(const Settings& settings, const Signals& signals, Access& access, Metrics& metrics,
            Store& store) {
  Registry registry(store, settings.capacity);
  OperatorPage page;
  if (settings.http) {
    page = StartOperatorPage(*settings.http, settings.http_hosts, access, store, registry);
  }
  GrpcServer grpc({settings.listen, settings.capacity, settings.keepalive}, registry, access,
                  metrics);
  std::optional<MetricsServer> metrics_server;
  if (settings.metrics) {
    metrics_server.emplace(*settings.metrics, access, [&] {
      return metrics.Report({.resident_sessions = registry.CountResident(),
                             .streams = grpc.CountStreams(),
                             .watchers = grpc.CountWatchers(),
                             .store_healthy = store.healthy()});
    });
  }

  const std::string grpc_address = grpc.address().ToString();
  log::Write(log::Level::kInfo, "ready",
             {{"version", NEXTTOUCH_VERSION},
              {"grpc", grpc_address},
              {"page", page.url},
              {"metrics", metrics_server ? metrics_server->Url() : "off"},
              {"data_dir", settings.data_dir}});
  if (settings.print_addresses) {
    std::cout << "grpc=" << grpc_address << " page=" << page.url << '\n' << std::flush;
  }
  KeepHouse(settings, signals, access, store, registry, grpc);
  log::Write(log::Level::kInfo, "stopping");
  registry.StopMaps();
}

void Serve(const Settings& settings) {
  const Signals signals(settings.exit_with_stdin);
  Access access(settings.access);
  access.WarnOfExpiry();
  access.RequireSafe(settings.listen, "--listen");
  if (settings.http) access.RequireSafe(*settings.http, "--http");
  if (settings.metrics) access.RequireSafe(*settings.metrics, "--metrics");

  Metrics metrics;
  Store store(
      settings.data_dir, [&](Metrics::Seconds taken) { metrics.CountCommit(taken); },
      [](const std::string& notice) { log::Write(log::Level::kError, notice); });
  store.Probe();  // On a full disk the record is still served, and health must say so.
  Listen(settings, signals, access, metrics, store);
  store.Close();
}

int RunBackup(const std::string& data_dir, const std::string& target_dir) {
  const BackupReport report = BackUp(data_dir, target_dir);
  std::cout << report.Summary() << '\n';
  if (!report.loss) return EXIT_SUCCESS;
  log::Write(log::Level::kFatal, *report.loss + "; the backup holds only what survives");
  return kPartialBackupExitCode;
}

int Main(int argc, const char* const* argv) {
  const std::variant<Settings, int> read = ReadSettings(argc, argv);
  if (const int* exit_code = std::get_if<int>(&read)) return *exit_code;
  const auto& settings = std::get<Settings>(read);
  log::Configure(settings.log_level, settings.log_format);
  PrepareProcess();
  if (settings.backup_dir) return RunBackup(settings.data_dir, *settings.backup_dir);
  Serve(settings);
  return EXIT_SUCCESS;
}

}  // namespace
}  // namespace nexttouch::server

int main(int argc, char** argv) {
  namespace server = nexttouch::server;
  nexttouch::wire::KeepTlsUntilExit();
  try {
    return server::Main(argc, argv);
  } catch (const std::exception& error) {
    server::log::Write(server::log::Level::kFatal, error.what());
    return EXIT_FAILURE;
  }
}
