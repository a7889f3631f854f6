#include "client/formats/src/draft.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "client/formats/src/budget.h"
#include "client/formats/src/names.h"
#include "client/formats/src/surface.h"
#include "nexttouch/core/invalid_input.h"

namespace nexttouch::formats {
namespace {

// CARTO's mark for a missing value, which lives on in the files that people convert from it.
constexpr double kCartoNoValue = -10'000;
constexpr double kHuge = 1e30;            // Some writers fill gaps with the largest float.
constexpr std::size_t kLabelBytes = 256;  // As many as a session keeps.

// What each takes in all, with the copies that are made of it to judge it and to report it.
constexpr std::size_t kTouchBytes = 640;
constexpr std::size_t kRemarkBytes = 384;  // A skipped point, or a tag with its zone.

bool IsWithin(Point point, double limit) {
  return std::abs(point.x) <= limit && std::abs(point.y) <= limit && std::abs(point.z) <= limit;
}

bool IsWindow(Window window) {
  return window.start_ms != kCartoNoValue && window.start_ms < window.end_ms &&
         std::isfinite(window.end_ms - window.start_ms);
}

bool IsAvoided(std::string_view tag, const std::vector<std::string>& chosen) {
  const std::vector<std::string> words = NameWords(tag);
  if (!chosen.empty()) {
    return chosen != std::vector<std::string>{"none"} &&
           std::ranges::count(chosen, words, NameWords) > 0;
  }
  const auto is_at_risk = [](std::string_view word) {
    return IsOneOf(word.substr(0, word.find_first_of("0123456789")), {"his", "avn", "phrenic"});
  };
  return std::ranges::any_of(words, is_at_risk) || Name(tag).stem == "avnode";
}

// Why the point is of no use, whatever was measured there.
std::string PointObjection(const Draft& draft, const Reading& reading) {
  const auto tag = std::ranges::find_if(reading.tags, MarksNoActivation);
  if (!reading.objection.empty()) return reading.objection;
  if (tag != reading.tags.end()) return "tagged " + Quoted(*tag);
  return IsWithin(draft.length.factor * reading.position, kHuge) ? "" : "no position";
}

std::string TouchObjection(const Draft& draft, const Reading& reading) {
  const Point position = draft.length.factor * reading.position;
  const std::string_view lat_objection = draft.LatObjection(reading.lat);
  const double lat_ms = draft.time.factor * reading.lat;
  if (lat_objection == kNoLat) return std::string(kNoLat);
  if (!IsWithin(position, kMaxCoordinateMm)) return std::string(kTooFar);
  if (!lat_objection.empty()) return std::string(lat_objection);
  const auto [start_ms, end_ms] = reading.window;
  const bool outside = IsWindow(reading.window) && (lat_ms < start_ms || lat_ms > end_ms);
  return outside ? "outside the window of interest" : "";
}

}  // namespace

Draft::Draft(std::string format_name, ReadOptions read_options)
    : options(std::move(read_options)), no_lat_(ParseNumber(options.no_lat)) {
  Budget::Draw(sizeof(Draft));
  format = std::move(format_name);
}

std::string_view Draft::LatObjection(double lat) const {
  if (!(std::abs(lat) < kHuge) || lat == kCartoNoValue) return kNoLat;
  // Mesh files often keep numbers as floats.
  if (no_lat_ && static_cast<float>(*no_lat_) == static_cast<float>(lat)) return kStandIn;
  const double lat_ms = time.factor * lat;
  if (std::abs(lat_ms) > kMaxLatMs) {
    return lat == 10'000 || lat == -9'999 || std::abs(lat) == 99'999 ? kNoLat : kTooLate;
  }
  // Losing a true time of -999 ms costs one point, and keeping a false one costs the search.
  const bool customary = std::abs(lat) == 999 || (lat_ms >= -1000 && lat_ms <= -999);
  return customary && options.no_lat != "none" ? kStandIn : "";
}

bool Draft::IsTouch(const Reading& reading) const {
  return PointObjection(*this, reading).empty() && TouchObjection(*this, reading).empty();
}

std::optional<double> Draft::Within(double value, double least, double most,
                                    std::string_view what) {
  if (value >= least && value <= most) return value;
  if (!std::isnan(value) && value != kCartoNoValue) {
    Note(std::string(what) + " was left out, and its touch kept.");
  }
  return std::nullopt;
}

void Draft::Add(const Reading& reading) {
  const Point position = length.factor * reading.position;
  for (const std::string& tag : reading.tags) AddTag(tag, position);
  if (const std::string objection = PointObjection(*this, reading); !objection.empty()) {
    Skip(reading.where, objection);
    return;
  }
  const bool intervenes = !std::isnan(reading.pace_match) || !std::isnan(reading.lesion_radius_mm);
  if (!intervenes || LatObjection(reading.lat) != kNoLat) AddTouch(reading);
  if (intervenes) AddInterventions(reading);
}

void Draft::AddWithdrawn(Reading reading) {
  Draft alone(format, options);
  alone.length = length;
  alone.time = time;
  reading.objection.clear();
  alone.Add(reading);
  for (Event& event : Events(Stretches(alone).front())) {
    withdrawals.push_back({std::move(event), reading.where, touches.size() + interventions.size()});
  }
}

// CARTO keeps a match of 97% as -97, or as 97. Now and then a pace map holds a stray time too.
void Draft::AddTimesOrScores(std::vector<Reading> readings) {
  const auto count_within = [&](double least, double most) {
    return std::ranges::count_if(
        readings, [&](const Reading& one) { return one.lat >= least && one.lat <= most; });
  };
  const double perfect = count_within(-100, 0) >= count_within(0, 100) ? -100 : 100;
  const auto scores = count_within(std::min(perfect, 0.0), std::max(perfect, 0.0));
  const auto numbers = count_within(-kMaxLatMs, kMaxLatMs);
  if (options.pace_map && numbers >= 3 && 3 * scores < 2 * numbers) {
    time_doubt =
        "over a third of its numbers have the other sign or lie beyond 100, so they look like "
        "times "
        "and not like pace-match scores. Leave out --pace-map";
  }
  for (Reading& reading : readings) {
    if (options.pace_map) {
      const bool stated = LatObjection(reading.lat).empty();
      reading.pace_match = std::exchange(reading.lat, kNan) / perfect;
      const bool is_score = stated && reading.pace_match > 0 && reading.pace_match <= 1;
      if (!is_score && reading.objection.empty()) reading.objection = "no pace-match score";
    }
    Add(reading);
  }
}

void Draft::AddInterventions(const Reading& reading) {
  const Point position = length.factor * reading.position;
  const std::string label = Excerpt(reading.label, kLabelBytes);
  const auto skip = [&](std::string_view why) { Skip(reading.where, why); };
  Budget::Draw(kTouchBytes + 3 * label.size());
  if (!IsWithin(position, kMaxCoordinateMm)) {
    skip(kTooFar);
    return;
  }
  if (std::abs(reading.pace_match) <= 1) {
    interventions.push_back({Pace{position, reading.pace_match, label}, touches.size()});
  } else if (!std::isnan(reading.pace_match)) {
    skip(kNoMatch);
  }
  if (reading.lesion_radius_mm >= 0.1 && reading.lesion_radius_mm <= 20) {
    interventions.push_back({Lesion{position, reading.lesion_radius_mm, label}, touches.size()});
  } else if (!std::isnan(reading.lesion_radius_mm)) {
    skip("a lesion's radius not from 0.1 to 20 mm");
  }
}

void Draft::AddTouch(const Reading& reading) {
  if (const std::string objection = TouchObjection(*this, reading); !objection.empty()) {
    Skip(reading.where, objection);
    return;
  }
  Budget::Draw(kTouchBytes +
               3 * std::min(reading.label.size() + reading.beat.size(), 2 * kLabelBytes));
  const Touch touch{
      .position = length.factor * reading.position,
      .lat_ms = time.factor * reading.lat,
      .acquired_s = Within(reading.acquired_s, -6e10, 1e11, "An acquisition time beyond any date"),
      .in_contact = reading.in_contact,
      .contact_force_g = Within(reading.contact_force_g, 0, 1000, "A force not from 0 to 1000 g"),
      .morphology_match = Within(reading.morphology_match, -1, 1,
                                 "A match not from -1 to 1 (for percent, put % in its name)"),
      .lat_sd_ms = Within(reading.lat_sd_ms, 0, 1000, "An uncertainty not from 0 to 1000 ms")};
  if (touches.empty() && IsWindow(reading.window)) window = reading.window;
  if (window != reading.window) window.reset();
  if (std::isfinite(reading.cycle_length_ms) && reading.cycle_length_ms > 0) {
    cycle_lengths_ms.push_back(reading.cycle_length_ms);
  }
  touches.push_back({touch, Excerpt(reading.label, kLabelBytes), Excerpt(reading.beat)});
}

void Draft::AddTag(std::string_view name, Point position_mm) {
  if (IsOneOf(Lower(Trim(name)), {"", "none", "na", "nan"})) return;
  if (!IsWithin(position_mm, kMaxCoordinateMm)) return;
  Budget::Draw(kRemarkBytes);
  tags.push_back({Excerpt(name), position_mm});
  if (IsAvoided(name, options.avoid_tags)) {
    zones.push_back({position_mm, options.tag_radius_mm, tags.back().name});
  }
}

void Draft::Skip(std::string where, std::string_view reason) {
  Budget::Draw(kRemarkBytes + reason.size());
  skipped.push_back({std::move(where), std::string(reason)});
}

void Draft::Note(const std::string& note) {
  if (std::ranges::count(notes, note) == 0) notes.push_back(note);
}

void Draft::Absorb(const Draft& more) {
  if (touches.empty()) window = more.window;
  if (!more.touches.empty() && window != more.window) window.reset();
  for (Declaration declaration : more.declarations) {
    declaration.touches_before += touches.size();
    declaration.zones_before += zones.size();
    declaration.interventions_before += interventions.size();
    declarations.push_back(declaration);
  }
  for (const auto& [what, touches_before] : more.interventions) {
    interventions.push_back({what, touches.size() + touches_before});
  }
  Append(touches, more.touches);
  Append(skipped, more.skipped);
  Append(tags, more.tags);
  Append(zones, more.zones);
  Append(cycle_lengths_ms, more.cycle_lengths_ms);
  for (const std::string& note : more.notes) Note(note);
  if (length_doubt.empty()) length_doubt = more.length_doubt;
  if (time_doubt.empty()) time_doubt = more.time_doubt;
  lat_name_heeded = lat_name_heeded || more.lat_name_heeded;
  AddChambers(*this, more);
}

std::optional<std::size_t> Draft::ChooseLat(const std::vector<std::string>& names) {
  lat_name_heeded = true;
  try {
    if (const auto lat = FindLat(names, options.lat_name)) return lat;
  } catch (const ReadError& error) {
    time_doubt = error.what();
    return std::nullopt;
  }
  if (!options.lat_name.empty()) {
    time_doubt = "--lat-name " + Quoted(options.lat_name) + " is not among the surface's arrays: " +
                 (names.empty() ? "there are none" : QuotedList(names));
  } else if (!names.empty()) {
    Note("No array is named like LAT. If one of " + QuotedList(names) +
         " is, name it with --lat-name.");
  }
  return std::nullopt;
}

std::string FolderOf(const std::string& file) { return file.substr(0, file.rfind('/') + 1); }

}  // namespace nexttouch::formats
