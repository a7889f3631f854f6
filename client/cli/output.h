#pragma once

// Results go to standard output, and everything else to standard error.

#include <cstddef>
#include <filesystem>
#include <string>
#include <string_view>

#include "nexttouch/core/point.h"
#include "nexttouch/v1/guidance.pb.h"

namespace nexttouch::cli {

// Writes a line to standard output at once. Throws if it cannot.
void Print(std::string_view line);

// Writes a line to standard error, through Printable.
void Note(std::string_view line);

// Writes or replaces a file; "-" is standard output. Throws if it cannot.
void WriteFile(const std::filesystem::path& path, std::string_view content);

// Somebody else's text for a terminal: control characters and stray bytes become '?'.
std::string Printable(std::string_view text);

// Protobuf JSON on one line, with the proto's own field names.
std::string ToJson(const google::protobuf::Message& message);

// The rest is in words.cc.

std::string ToText(Point point);              // "(12.0, -3.5, 40.2)"
std::string ToText(v1::SearchStatus status);  // "searching"
std::string ToText(v1::Strategy strategy);    // "coupled", as --strategy spells it.
std::string ToText(v1::NotFocalCause cause);  // "source elsewhere", or "" for none.
std::string ToText(v1::DoubtCause cause);     // "false beat"
std::string ToText(v1::WarningCode code);     // "source in zone"
std::string ToText(const v1::Touch& touch);   // "P7, LAT -18 ms at (12.0, -3.5, 40.2)"
std::string ToText(const v1::Zone& zone);     // "His, 5 mm round (12.0, -3.5, 40.2)"

// "1 touch", "2 touches", "3 beats".
std::string Count(std::size_t count, std::string_view noun);

// Whether the advice names a source. After "not focal" its estimate would mislead.
bool ShowsSource(const v1::Proposal& proposal);

// The advice on one line, for a running log.
std::string ToLine(const v1::Proposal& proposal);

// The advice in full, a line for each part.
std::string ToParagraph(const v1::Proposal& proposal);

// Only the lines of that which weigh the verdict: its cause, the lead on the ECG, a second focus
// and the warnings. Each starts with a line break.
std::string VerdictLines(const v1::Proposal& proposal);

}  // namespace nexttouch::cli
