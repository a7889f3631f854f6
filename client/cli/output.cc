#include "client/cli/output.h"

#include <fmt/format.h>
#include <google/protobuf/util/json_util.h>

#include <algorithm>
#include <cctype>
#include <cerrno>
#include <cstdio>
#include <fstream>
#include <system_error>

#include "client/cli/interrupt.h"
#include "client/utf8.h"
#include "nexttouch/wire/convert.h"

namespace nexttouch::cli {
namespace {

void WriteToStandardOutput(std::string_view text) {
  if (std::fwrite(text.data(), 1, text.size(), stdout) == text.size() && std::fflush(stdout) == 0) {
    return;
  }
  if (errno == EPIPE || errno == EINTR) throw Interrupted();
  throw std::system_error(errno, std::generic_category(), "cannot write to standard output");
}

// "SEARCH_STATUS_NOT_FOCAL" without its prefix is "not focal".
std::string Words(const std::string& enum_name, std::string_view prefix) {
  if (!enum_name.starts_with(prefix)) return "unknown";  // A value from a newer server.
  std::string words = enum_name.substr(prefix.size());
  std::ranges::transform(words, words.begin(),
                         [](unsigned char c) { return c == '_' ? ' ' : std::tolower(c); });
  return words;
}

std::string SourceText(const v1::Proposal& proposal) {
  std::string place = ToText(wire::FromWire(proposal.source_estimate()));
  if (proposal.radius95_mm() == 0) return place;
  return fmt::format("{} within {:.1f} mm (95%)", place, proposal.radius95_mm());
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

std::string Printable(std::string_view text) {
  const bool is_utf8 = IsUtf8(text);
  std::string safe;
  for (const char c : text) {
    const auto byte = static_cast<unsigned char>(c);
    // U+0080 to U+009F, which are C2 80 to C2 9F in UTF-8, control terminals too.
    if (byte >= 0x80 && byte <= 0x9F && safe.ends_with('\xC2')) {
      safe.back() = '?';
    } else {
      safe += byte < ' ' || byte == 0x7F || (byte > 0x7F && !is_utf8) ? '?' : c;
    }
  }
  return safe;
}

std::string ToJson(const google::protobuf::Message& message) {
  google::protobuf::util::JsonPrintOptions options;
  options.preserve_proto_field_names = true;
  options.always_print_primitive_fields = true;  // A coordinate of 0 is still a coordinate.
  std::string json;
  const auto status = google::protobuf::util::MessageToJsonString(message, &json, options);
  if (!status.ok()) throw std::runtime_error("cannot write JSON: " + status.ToString());
  return json;
}

std::string ToText(Point point) {
  return fmt::format("({:.1f}, {:.1f}, {:.1f})", point.x, point.y, point.z);
}

std::string ToText(v1::SearchStatus status) {
  if (status == v1::SEARCH_STATUS_UNSPECIFIED) return "no touches";
  return Words(v1::SearchStatus_Name(status), "SEARCH_STATUS_");
}

std::string ToText(v1::Strategy strategy) {
  return Words(v1::Strategy_Name(strategy), "STRATEGY_");
}

std::string ToLine(const v1::Proposal& proposal) {
  std::string line = ToText(proposal.status());
  if (proposal.has_next_touch()) {
    line += ", next touch " + ToText(wire::FromWire(proposal.next_touch()));
  }
  if (proposal.radius95_mm() > 0) line += ", source " + SourceText(proposal);
  return line;
}

std::string ToParagraph(const v1::Proposal& proposal) {
  std::string text =
      fmt::format("Status:      {}. {}", ToText(proposal.status()), Printable(proposal.reason()));
  if (proposal.has_next_touch()) {
    text += fmt::format("\nNext touch:  {} mm", ToText(wire::FromWire(proposal.next_touch())));
    text +=
        (proposal.radius95_mm() > 0 ? "\nSource:      " : "\nEarliest:    ") + SourceText(proposal);
  }
  if (!proposal.distrusted_touch_ids().empty()) {
    text +=
        fmt::format("\nDistrusted:  touch {}", fmt::join(proposal.distrusted_touch_ids(), ", "));
  }
  return text;
}

}  // namespace nexttouch::cli
