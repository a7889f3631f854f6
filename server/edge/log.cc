#include "server/edge/log.h"

#include <spdlog/logger.h>
#include <spdlog/sinks/stdout_sinks.h>

#include <array>
#include <memory>
#include <nlohmann/json.hpp>
#include <string>

namespace nexttouch::server::log {
namespace {

constexpr std::array kSpdlogLevels{spdlog::level::debug, spdlog::level::info, spdlog::level::warn,
                                   spdlog::level::err, spdlog::level::critical};

struct Log {
  spdlog::logger logger{"server", std::make_shared<spdlog::sinks::stderr_sink_mt>()};
  Format format = Format::kText;
};

// Never destroyed, because gRPC's threads may log while the process exits.
Log& TheLog() {
  static Log& log = *new Log;
  return log;
}

spdlog::level::level_enum ToSpdlog(Level level) {
  return kSpdlogLevels.at(static_cast<std::size_t>(level));
}

// As a JSON string in ASCII, so that it can neither break a line nor steer a terminal.
std::string Quote(std::string_view text) {
  return nlohmann::json(text).dump(-1, ' ', true, nlohmann::json::error_handler_t::replace);
}

}  // namespace

void Configure(Level least, Format format) {
  Log& log = TheLog();
  log.format = format;
  log.logger.set_level(ToSpdlog(least));
  log.logger.set_pattern(format == Format::kJson
                             ? R"({"time":"%Y-%m-%dT%H:%M:%S.%eZ","level":"%l",%v})"
                             : "%Y-%m-%dT%H:%M:%S.%eZ %l %v",
                         spdlog::pattern_time_type::utc);
}

void Write(Level level, std::string_view message, std::initializer_list<Field> fields) {
  Log& log = TheLog();
  if (!log.logger.should_log(ToSpdlog(level))) return;
  const bool json = log.format == Format::kJson;
  const std::string quoted = Quote(message);
  std::string line = json ? R"("message":)" + quoted : quoted.substr(1, quoted.size() - 2);
  for (const auto& [name, value] : fields) {
    line += json ? "," + Quote(name) + ":" : " " + std::string(name) + "=";
    line += Quote(value);
  }
  log.logger.log(ToSpdlog(level), spdlog::string_view_t(line));
}

}  // namespace nexttouch::server::log
