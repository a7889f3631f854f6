#pragma once

// Results go to standard output, and everything else to standard error.

#include <cstddef>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>

#include "nexttouch/core/touch.h"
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

std::string ToText(Point point);               // "(12.0, -3.5, 40.2)"
std::string ToText(v1::SearchStatus status);   // "searching"
std::string ToText(v1::Strategy strategy);     // "coupled", as --strategy spells it.
std::string ToText(v1::NotFocalCause cause);   // "source elsewhere", or "" for none.
std::string ToText(v1::DoubtCause cause);      // "false beat"
std::string ToText(const v1::Touch& touch);    // "P7, LAT -18 ms at (12.0, -3.5, 40.2)"
std::string ToText(const v1::Zone& zone);      // "His, 5 mm round (12.0, -3.5, 40.2)"
std::string ToText(const v1::Pace& pace);      // "P8, match 0.93 at (12.0, -3.5, 40.2)"
std::string ToText(const v1::Lesion& lesion);  // As a zone.

// "1 touch", "2 touches", "3 beats".
std::string Count(std::size_t count, std::string_view noun);

// "22 touches, 5 paces and 1 failed lesion", without those of which there are none.
std::string Counts(std::size_t touches, std::size_t paces, std::size_t lesions);

// Whether the advice names a source. After "not focal" its estimate would mislead.
bool ShowsSource(const v1::Proposal& proposal);

// Whether evidence has moved Finding.on_wall_probability. Otherwise it is a prior.
bool ShowsWallChance(const v1::Proposal& proposal);

// The verdict in a few words: "located (unchecked)", "source elsewhere", "not focal (circuit)".
std::string Headline(const v1::Proposal& proposal);

// Two lines on what a finding may be instead, and what would check it. Empty if that has been done.
std::string UncheckedText(const v1::Proposal& proposal);

// Proposal.reason, less the warnings that it repeats for clients that know none.
std::string Reason(const v1::Proposal& proposal);

// The advice on one line, for a running log.
std::string ToLine(const v1::Proposal& proposal);

inline constexpr int kMostDistrustedShown = 10;

// The advice in full, a line for each part. With `axes`, directions are in the patient's words too.
std::string ToParagraph(const v1::Proposal& proposal, const std::optional<PatientAxes>& axes = {});

// Only the lines of that which weigh the verdict: what it rests on, what has not been checked, a
// second focus and the warnings. Each starts with a line break.
std::string VerdictLines(const v1::Proposal& proposal, const std::optional<PatientAxes>& axes = {});

}  // namespace nexttouch::cli
