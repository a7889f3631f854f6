#include "client/cli/commands/stream_prompt.h"

#include <absl/strings/ascii.h>
#include <absl/strings/numbers.h>
#include <absl/strings/str_join.h>
#include <absl/strings/str_split.h>
#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <optional>
#include <span>
#include <stdexcept>
#include <vector>

#include "client/cli/commands/stream_feed.h"
#include "client/cli/output.h"
#include "nexttouch/formats/live.h"
#include "nexttouch/formats/text.h"
#include "nexttouch/wire/convert.h"

namespace nexttouch::cli {
namespace {

using Words = std::span<const std::string>;
using HeldRow = feed::Holdings::HeldRow;

constexpr std::array kHelp{
    "Positions are in mm and times in ms. A label may follow the numbers of the first four.",
    "  X Y Z LAT                          a touch",
    "  pace X Y Z MATCH                   a paced site, and its match from -1 to 1",
    "  lesion X Y Z RADIUS                a burn that did not end the arrhythmia",
    "  avoid X Y Z RADIUS                 a zone to keep out of",
    "  onset MS, cycle MS                 the ECG onset, the cycle length",
    "  reference changed, frame moved     a change by an unknown amount",
    "  undo                               takes back the latest touch, pace or lesion",
    "  undo touch|pace|lesion|zone N      takes back that one; list shows the numbers",
    "  forget onset, forget cycle",
    "  list, help, quit"};

constexpr std::array<const char*, 3> kKindNames{"touch", "pace", "lesion"};  // By feed::Kind.

// A line that cannot be obeyed. The message says what to type.
class Slip : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

std::string Name(const feed::Row& row) {
  return fmt::format("{} {}", kKindNames[static_cast<std::size_t>(row.kind)], row.id);
}

std::string RowText(const feed::Row& row) {
  switch (row.kind) {
    case feed::Kind::kPace:
      return ToText(wire::ToWire(Pace{row.position, row.value, row.label}));
    case feed::Kind::kLesion:
      return ToText(wire::ToWire(Lesion{row.position, row.value, row.label}));
    case feed::Kind::kTouch:
      break;
  }
  return ToText(client::MakeTouch({row.position, row.value}, row.label));
}

void List(const feed::Holdings& held) {
  for (const HeldRow& row : held.rows) {
    if (row.stands) Note(fmt::format("  {}: {}", Name(row), RowText(row)));
  }
  for (const auto& [id, zone] : held.zones) {
    Note(fmt::format("  zone {}: {}", id, ToText(wire::ToWire(zone))));
  }
  if (held.ecg_onset_lat_ms) Note(fmt::format("  onset: {:g} ms", *held.ecg_onset_lat_ms));
  if (held.cycle_length_ms) Note(fmt::format("  cycle: {:g} ms", *held.cycle_length_ms));
  Note(fmt::format("The search has {}.", StandingText(held)));
}

// The ms of "onset -40" or "onset -40 ms".
double ReadMs(Words words, const char* usage) {
  double ms = 0;
  if (words.size() == 2 && words[1] == "ms") words = words.first(1);
  if (words.size() != 1 || !absl::SimpleAtod(words[0], &ms)) throw Slip(usage);
  return ms;
}

Zone ReadZone(std::vector<std::string> words) {
  // As --avoid has it. Fewer commas may be decimal ones, which must not part a number.
  if (!words.empty() && std::ranges::count(words[0], ',') >= 3) {
    words = absl::StrSplit(absl::StrJoin(words, " "), absl::MaxSplits(',', 4));
  }
  Zone zone;
  auto word = words.begin();
  for (double* number : {&zone.centre.x, &zone.centre.y, &zone.centre.z, &zone.radius_mm}) {
    if (word == words.end() || !absl::SimpleAtod(*word, number)) {
      throw Slip("a zone needs four numbers. Type, for example: avoid 12.5 -3 40 5 His");
    }
    ++word;
  }
  zone.label = formats::Printable(absl::StrJoin(word, words.end(), " "));
  return zone;
}

void Avoid(feed::Feed& feed, const Zone& zone) {
  if (const auto step = feed.Send(wire::ToWire(Update{.avoid = {zone}}))) {
    Note(fmt::format("That is zone {}.", step->request().avoid(0).id()));
  }
}

void UndoZone(feed::Feed& feed, std::optional<ZoneId> id) {
  const std::map<ZoneId, Zone>& zones = feed.holdings().zones;
  if (!id && !zones.empty()) id = zones.rbegin()->first;
  if (!id || !zones.contains(*id))
    throw Slip("no such zone stands. Type list to see those that do");
  v1::GuideRequest request;
  request.add_withdrawn_zone_ids(*id);
  feed.Send(request);
}

// The latest row that stands, of those with this kind and id where they are given.
void UndoRow(feed::Feed& feed, std::optional<feed::Kind> kind, std::optional<std::uint64_t> id) {
  const std::vector<HeldRow>& rows = feed.holdings().rows;
  const auto row = std::ranges::find_if(rows.rbegin(), rows.rend(), [&](const HeldRow& one) {
    return one.stands && one.kind == kind.value_or(one.kind) && one.id == id.value_or(one.id);
  });
  if (row == rows.rend())
    throw Slip("there is no such thing to undo. Type list to see what stands");
  const std::string news = fmt::format("Took back {}: {}", Name(*row), RowText(*row));
  v1::GuideRequest request;
  feed::AddWithdrawal(row->kind, row->id, request);
  if (feed.Send(request)) Note(news);
}

void Undo(feed::Feed& feed, Words words) {
  std::optional<std::uint64_t> id;
  if (std::uint64_t number = 0; !words.empty() && absl::SimpleAtoi(words.back(), &number)) {
    id = number;
    words = words.first(words.size() - 1);
  }
  const std::string what = absl::StrJoin(words, " ");
  const auto* const kind = std::ranges::find(kKindNames, what.empty() && id ? "touch" : what);
  if (kind != kKindNames.end()) {
    UndoRow(feed, static_cast<feed::Kind>(kind - kKindNames.begin()), id);
  } else if (what.empty()) {
    UndoRow(feed, std::nullopt, std::nullopt);
  } else if (what == "zone") {
    UndoZone(feed, id);
  } else if (!id && (what == "onset" || what == "cycle")) {
    v1::GuideRequest request;
    request.set_forget_ecg_onset(what == "onset");
    request.set_forget_cycle_length(what == "cycle");
    feed.Send(request);
  } else {
    throw Slip("say what to take back, as in undo touch 7, undo zone 1 or forget onset");
  }
}

void TakeRow(feed::Feed& feed, const std::string& line, const formats::ReadOptions& options) try {
  const std::vector<HeldRow>& rows = feed.holdings().rows;
  const std::size_t count = rows.size();
  PassOn(feed, formats::ReadRow(line, options));
  // A step's line starts with the number of the step, which undo does not take.
  if (rows.size() > count) Note(fmt::format("That is {}.", Name(rows.back())));
} catch (const formats::ReadError& error) {
  throw Slip(std::string(error.what()) + ". Type, for example, 12.5 -3 40 -18, or help");
}

std::vector<std::string> Split(const std::string& line) {
  return absl::StrSplit(line, absl::ByAnyChar(" \t\r\n"), absl::SkipEmpty());
}

}  // namespace

void ShowPromptHelp() { std::ranges::for_each(kHelp, Note); }

bool ObeyTypedLine(feed::Feed& feed, const std::string& line,
                   const formats::ReadOptions& options) try {
  const std::vector<std::string> words = Split(absl::AsciiStrToLower(line));
  if (words.empty()) return true;
  const std::string& verb = words.front();
  const Words rest = Words(words).subspan(1);
  if (rest.empty() && (verb == "quit" || verb == "q" || verb == "exit")) return false;

  if (verb == "help" || verb == "?") {
    ShowPromptHelp();
  } else if (verb == "list") {
    List(feed.holdings());
  } else if (verb == "undo" || (verb == "forget" && !rest.empty())) {
    Undo(feed, rest);
  } else if (verb == "onset") {
    const double lat_ms = ReadMs(rest, "the onset is one number. Type, for example: onset -40");
    feed.Send(wire::ToWire(Update{.ecg_onset_lat_ms = lat_ms}));
  } else if (verb == "cycle") {
    const double length_ms = ReadMs(rest, "the cycle is one number. Type, for example: cycle 320");
    feed.Send(wire::ToWire(Update{.cycle_length_ms = length_ms}));
  } else if (verb == "avoid" || verb == "zone") {
    const std::vector<std::string> as_typed = Split(line);
    Avoid(feed, ReadZone({as_typed.begin() + 1, as_typed.end()}));
  } else {
    TakeRow(feed, line, options);
  }
  return true;
} catch (const Slip& slip) {
  Note(fmt::format("Not sent: {}.", slip.what()));
  return true;
}

}  // namespace nexttouch::cli
