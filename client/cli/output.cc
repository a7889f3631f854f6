#include "client/cli/output.h"

#include <google/protobuf/util/json_util.h>

#include <cerrno>
#include <cstdio>
#include <fstream>
#include <system_error>

#include "client/cli/interrupt.h"
#include "nexttouch/formats/text.h"

namespace nexttouch::cli {
namespace {

void WriteToStandardOutput(std::string_view text) {
  if (std::fwrite(text.data(), 1, text.size(), stdout) == text.size() && std::fflush(stdout) == 0) {
    return;
  }
  if (errno == EPIPE || errno == EINTR) throw Interrupted();
  throw std::system_error(errno, std::generic_category(), "cannot write to standard output");
}

}  // namespace

void Print(std::string_view line) { WriteToStandardOutput(std::string(line) + '\n'); }

void Note(std::string_view line) { std::fputs((Printable(line) + '\n').c_str(), stderr); }

void WriteFile(const std::filesystem::path& path, std::string_view content) {
  if (path == "-") {
    WriteToStandardOutput(content);
    return;
  }
  std::ofstream file(path, std::ios::binary);
  file << content;
  file.close();
  if (!file) {
    throw std::system_error(errno, std::generic_category(), "cannot write " + path.string());
  }
}

std::string Printable(std::string_view text) { return formats::Printable(text, '?'); }

std::string ToJson(const google::protobuf::Message& message) {
  google::protobuf::util::JsonPrintOptions options;
  options.preserve_proto_field_names = true;
  options.always_print_primitive_fields = true;  // A coordinate of 0 is still a coordinate.
  std::string json;
  const auto status = google::protobuf::util::MessageToJsonString(message, &json, options);
  if (!status.ok()) throw std::runtime_error("cannot write JSON: " + status.ToString());
  return json;
}

}  // namespace nexttouch::cli
