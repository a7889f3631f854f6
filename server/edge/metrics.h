#pragma once

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <string>

namespace nexttouch::server {

// What the server reports to Prometheus. No metric names a session. Thread-safe.
class Metrics {
 public:
  using Seconds = std::chrono::duration<double>;
  enum class Outcome : std::uint8_t { kAccepted, kReplayed, kRejected };

  // How things stand at the moment of a scrape.
  struct Levels {
    std::size_t resident_sessions = 0;
    std::size_t streams = 0;
    std::size_t watchers = 0;
    bool store_healthy = false;
  };

  Metrics();
  ~Metrics();

  void CountCall(const std::string& method, const std::string& status_code);
  void CountUnauthenticated();
  void CountAnswer(Outcome outcome, int new_touches, Seconds taken);
  void CountCommit(Seconds taken);

  // In Prometheus's text format.
  std::string Report(const Levels& levels);

 private:
  struct Instruments;
  std::unique_ptr<Instruments> instruments_;
};

}  // namespace nexttouch::server
