#pragma once

#include <chrono>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "nexttouch/wire/address.h"
#include "server/edge/access.h"
#include "server/edge/log.h"
#include "server/sessions/limits.h"

namespace nexttouch::server {

// docs/running.md describes each.
struct Settings {
  wire::Address listen;
  std::optional<wire::Address> http;
  std::vector<std::string> http_hosts;
  std::optional<wire::Address> metrics;
  std::string data_dir;
  std::optional<std::string> backup_dir;
  AccessOptions access;
  Capacity capacity;
  std::chrono::seconds idle{600};
  std::chrono::seconds keepalive{15};
  log::Level log_level = log::Level::kInfo;
  log::Format log_format = log::Format::kText;
  bool print_addresses = false;
  bool exit_with_stdin = false;
};

// Reads the flags, then the environment, then the config file; the first to give a value wins.
// After printing help, the version or a usage error, it returns the exit code instead.
std::variant<Settings, int> ReadSettings(int argc, const char* const* argv);

}  // namespace nexttouch::server
