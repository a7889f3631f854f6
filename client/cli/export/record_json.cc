#include <google/protobuf/util/json_util.h>

#include <cstdio>
#include <filesystem>
#include <nlohmann/json.hpp>
#include <stdexcept>

#include "client/cli/export/record.h"
#include "client/cli/output.h"
#include "nexttouch/formats/read.h"

namespace nexttouch::cli {
namespace {

// Whether `path` starts as a record does: with an object that names one of a record's members.
bool IsRecord(const std::string& path) {
  if (path == "-") return std::ungetc(std::getc(stdin), stdin) == '{';
  if (!std::filesystem::is_regular_file(path)) return false;
  const std::string head = formats::ReadHead(path);
  const std::size_t start = head.find_first_not_of(" \t\r\n");
  if (start == std::string::npos || head[start] != '{') return false;
  const auto is_named = [&](const char* member) { return head.find(member) != std::string::npos; };
  return is_named("\"session\"") || is_named("\"anatomy\"") || is_named("\"steps\"");
}

// An unknown field is an error, since a misspelt one would change the replay in silence.
void Parse(const nlohmann::json& json, const std::string& name,
           google::protobuf::Message& message) {
  const auto status = google::protobuf::util::JsonStringToMessage(json.dump(), &message);
  if (!status.ok()) throw std::runtime_error(name + ": " + std::string(status.message()));
}

Record ParseRecord(std::string_view text) {
  constexpr int kDeepest = 16;  // A record is half as deep, and dump() recurses.
  const auto json = nlohmann::json::parse(text, [](int depth, auto /*event*/, auto& /*value*/) {
    if (depth > kDeepest) throw std::runtime_error("it is nested too deeply");
    return true;
  });
  if (!json.contains("session") || !json.contains("steps") || !json["steps"].is_array()) {
    throw std::runtime_error(R"(it needs "session" and a list of "steps")");
  }
  Record record;
  Parse(json["session"], "session", record.session);
  if (json.contains("anatomy")) Parse(json["anatomy"], "anatomy", record.anatomy.emplace());
  for (const nlohmann::json& step : json["steps"]) {
    const std::string name = "steps[" + std::to_string(record.steps.size()) + "]";
    Parse(step, name, record.steps.emplace_back());
  }
  record.damage = json.value("damage", "");
  return record;
}

}  // namespace

std::string JsonString(const std::string& text) { return nlohmann::json(Printable(text)).dump(); }

std::string RecordJson(const Record& record, const std::string& more) {
  std::string json = "{\"session\":" + ToJson(record.session);
  if (!record.damage.empty()) json += ",\n\"damage\":" + JsonString(record.damage);
  if (record.anatomy) json += ",\n\"anatomy\":" + ToJson(*record.anatomy);
  json += ",\n\"steps\":[";
  for (const v1::Step& step : record.steps) json += '\n' + ToJson(step) + ',';
  if (json.ends_with(',')) json.pop_back();
  return json + ']' + more + "}\n";
}

std::optional<Record> ReadRecordJson(const std::string& path) {
  try {
    return IsRecord(path) ? std::optional(ParseRecord(formats::ReadText(path))) : std::nullopt;
  } catch (const std::exception& error) {
    throw std::runtime_error((path == "-" ? "standard input" : path) +
                             " cannot be read as a session's JSON export: " + error.what());
  }
}

}  // namespace nexttouch::cli
