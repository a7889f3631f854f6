#include "client/formats/src/judgement.h"

#include <algorithm>
#include <cmath>
#include <set>
#include <tuple>

#include "client/formats/src/names.h"
#include "nexttouch/core/invalid_input.h"

namespace nexttouch::formats {
namespace {

// A few paces on the far side of the heart may all match worse than 0.
constexpr std::size_t kPacesToTellSign = 8;

std::vector<Sample> TouchSamples(const Recording& map) {
  std::vector<Sample> samples;
  samples.reserve(map.touches.size());
  for (const RecordedTouch& recorded : map.touches) {
    samples.push_back({recorded.touch.position, recorded.touch.lat_ms});
  }
  return samples;
}

std::vector<Sample> VertexSamples(const Recording& map) {
  std::vector<Sample> samples;
  for (std::size_t i = 0; i < map.vertex_lat_ms.size(); ++i) {
    if (const auto& lat = map.vertex_lat_ms[i]) samples.push_back({map.mesh.vertices_mm[i], *lat});
  }
  return samples;
}

// How many samples lie at `mark`, if they are too many for chance: over twice as many as lie just
// beside it, and as share any other time, as the bands of a rounded map do. Otherwise 0.
std::size_t HeapAt(double mark, const std::vector<Sample>& samples) {
  constexpr double kBesideMs = 5;
  constexpr double kWidestStimulusMm = 15;  // A simulation starts a small patch at time 0.
  std::vector<Point> heap;
  std::vector<double> others;
  for (const auto& [position, lat_ms] : samples) {
    if (lat_ms == mark) heap.push_back(position);
    if (lat_ms != mark) others.push_back(lat_ms);
  }
  if (heap.size() < 2 || others.empty()) return 0;
  std::ranges::sort(others);
  // A simulator marks what it never activated so, and its true times are seldom whole.
  const auto whole = std::ranges::count_if(others, [](double t) { return t == std::round(t); });
  if (mark < 0 && others.front() >= 0 && 2 * whole < std::ssize(others)) return heap.size();

  auto rivals =
      std::ranges::count_if(others, [&](double t) { return std::abs(t - mark) <= kBesideMs; });
  for (auto run = others.begin(); run != others.end();) {
    const auto end = std::upper_bound(run, others.end(), *run);
    rivals = std::max(rivals, end - run);
    run = end;
  }
  const bool heaped =
      std::ssize(heap) > 2 * rivals && (mark < 0 || Extent(heap) > kWidestStimulusMm);
  return heaped ? heap.size() : 0;
}

bool MayHoldScores(const Recording& map) { return IsOneOf(map.format, {"carto", "openep"}); }

// CARTO keeps a match of 97% as -97. Now and then a pace map holds a stray time too.
bool LookLikeScores(const std::vector<Sample>& samples, bool named_so) {
  const auto percentages = std::ranges::count_if(
      samples, [](const Sample& sample) { return std::abs(sample.lat_ms) <= 100; });
  const auto negative =
      std::ranges::count_if(samples, [](const Sample& sample) { return sample.lat_ms < 0; });
  return samples.size() >= 3 && 4 * percentages >= 3 * std::ssize(samples) &&
         (negative == std::ssize(samples) || (negative == 0 && named_so));
}

// Files repeat a tag for each surface, and operators mark one spot many times.
template <class T>
void DropRepeats(std::vector<T>& marks, std::string T::* name, Point T::* place) {
  std::set<std::tuple<std::string, long, long, long>> seen;
  std::vector<T> kept;
  for (const T& mark : marks) {
    const auto [x, y, z] = 10 * (mark.*place);
    if (seen.emplace(mark.*name, std::lround(x), std::lround(y), std::lround(z)).second) {
      kept.push_back(mark);
    }
  }
  marks = std::move(kept);
}

// The same numbers are another place after a move.
void DropRepeatedZones(Draft& draft) {
  std::vector<Stretch> stretches = Stretches(draft);
  draft.zones.clear();
  for (std::size_t i = 0; i < stretches.size(); ++i) {
    if (i > 0) draft.declarations[i - 1].zones_before = draft.zones.size();
    std::vector<Zone>& zones = stretches[i].opening.avoid;
    DropRepeats(zones, &Zone::label, &Zone::centre);
    draft.zones.insert(draft.zones.end(), zones.begin(), zones.end());
  }
}

void NoteZones(Draft& draft) {
  std::set<std::string> avoided;
  for (const Zone& zone : draft.zones) avoided.insert(zone.label);
  if (!avoided.empty()) {
    draft.Note("The tags " + QuotedList({avoided.begin(), avoided.end()}) + " give " +
               Counted(draft.zones.size(), "zone", "zones") + " to avoid, of radius " +
               NumberText(draft.options.tag_radius_mm) + " mm (see --avoid-tags).");
  }
  for (const std::string& wanted : draft.options.avoid_tags) {
    if (wanted != "none" && std::ranges::count(avoided, NameWords(wanted), NameWords) == 0) {
      draft.Note("--avoid-tags names " + Quoted(wanted) + ", and no point here has that tag.");
    }
  }
}

}  // namespace

void JudgeStandIns(Draft& draft, const std::vector<Sample>& samples) {
  if (!draft.options.no_lat.empty() || !draft.time_doubt.empty()) return;
  for (const int mark : {-1, 0}) {
    const std::size_t count = HeapAt(mark * draft.time.factor, samples);
    if (count == 0) continue;
    const std::string number = std::to_string(mark);
    draft.time_doubt = std::to_string(count)
                           .append(" times are exactly " + number)
                           .append(", which looks like a stand-in for no value. Pass --no-lat ")
                           .append(number + " (or --no-lat none, if they are times after all)");
    return;
  }
}

void JudgePaceMap(Draft& draft) {
  if (!MayHoldScores(draft)) return;
  if (!draft.options.time_unit.empty() || !draft.time_doubt.empty()) return;
  const bool named_so = Contains(Name(draft.map_name).stem, "pacemap") ||
                        std::ranges::any_of(NameWords(draft.map_name), [](std::string_view word) {
                          return IsOneOf(word, {"pm", "paso"});
                        });
  if (LookLikeScores(TouchSamples(draft), named_so) ||
      LookLikeScores(VertexSamples(draft), named_so)) {
    draft.time_doubt =
        "the times all have one sign and nearly all lie within 100, as do the pace-match scores "
        "that CARTO keeps in their place. To read them as paces, pass --pace-map. If this is an "
        "activation map, pass --time-unit ms";
  }
}

void JudgePaceMatches(Draft& draft) {
  const std::vector<Pace> paces = Paces(draft);
  if (paces.empty() || !draft.time_doubt.empty()) return;
  if (std::ranges::count(draft.skipped, kNoMatch, &Skipped::reason) > std::ssize(paces) + 1) {
    draft.time_doubt =
        "most pace matches lie beyond 1, and look like percentages. Put % in the column's name";
  } else if (paces.size() >= kPacesToTellSign &&
             std::ranges::all_of(paces, [](const Pace& pace) { return pace.match < 0; })) {
    draft.time_doubt =
        "the pace matches are all negative, as CARTO keeps them. A perfect match is +1 here, so "
        "turn their sign";
  }
}

void JudgeCycleLength(Draft& draft) {
  constexpr double kShortestMs = 100;
  std::vector<double> lengths_ms = draft.cycle_lengths_ms;
  draft.cycle_length_ms.reset();
  if (lengths_ms.size() < 3) return;
  std::ranges::sort(lengths_ms);
  const double median_ms = lengths_ms[lengths_ms.size() / 2];
  const auto close = std::ranges::count_if(
      lengths_ms, [&](double ms) { return std::abs(ms - median_ms) <= 0.1 * median_ms; });
  const bool steady = 10 * close >= 8 * std::ssize(lengths_ms);
  if (steady && median_ms >= kShortestMs && median_ms <= kMaxLatMs) {
    draft.cycle_length_ms = median_ms;
  } else {
    draft.Note("The cycle lengths are unsteady, or not from 100 to 5000 ms, and were left out.");
  }
}

void NoteIdleOptions(Draft& draft) {
  const ReadOptions& options = draft.options;
  const auto idle = [&](const std::string& value, const char* flag, const char* why) {
    if (!value.empty()) draft.Note(std::string(flag) + " was not used, as " + why + ".");
  };
  const char* const stated = "the file states its own unit";
  if (LengthScale("", options).factor != draft.length.factor) {
    idle(options.length_unit, "--length-unit", stated);
  }
  // For OpenEP's samples, ms is the answer to the doubt about scores.
  if (TimeScale("", options).factor != draft.time.factor &&
      (draft.format != "openep" || options.time_unit != "ms")) {
    idle(options.time_unit, "--time-unit", stated);
  }
  if (!draft.lat_name_heeded) {
    idle(options.lat_name, "--lat-name", "there is no choice of times here");
  }
  if (options.pace_map && !MayHoldScores(draft)) {
    draft.Note(
        "--pace-map was not used, as it is for CARTO and OpenEP. A table names the column "
        "pace_match.");
  }
  if (draft.format != "table") idle(options.encoding, "--encoding", "it is for tables of text");
  if (!IsOneOf(draft.format, {"table", "xlsx"})) {
    idle(options.columns, "--columns", "it is for plain tables");
    idle(options.decimal, "--decimal", "it is for plain tables");
  }
}

Recording Conclude(Draft draft) {
  // The colours of a pace map are scores too.
  if (draft.options.pace_map && MayHoldScores(draft)) draft.vertex_lat_ms.clear();
  JudgeUnits(draft);
  JudgeStandIns(draft, TouchSamples(draft));
  JudgeStandIns(draft, VertexSamples(draft));
  JudgePaceMap(draft);
  JudgePaceMatches(draft);
  if (const auto count = std::ranges::count(draft.skipped, kStandIn, &Skipped::reason);
      count > 0 && draft.options.no_lat.empty()) {
    draft.Note("Left out " + Counted(count, "time", "times") +
               " of exactly -999 ms or the like, as stand-ins. --no-lat none keeps them.");
  }
  JudgeCycleLength(draft);
  DropRepeats(draft.tags, &Tag::name, &Tag::position);
  DropRepeatedZones(draft);
  NoteZones(draft);
  NoteIdleOptions(draft);
  return std::move(static_cast<Recording&>(draft));
}

}  // namespace nexttouch::formats
