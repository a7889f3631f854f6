#include "nexttouch/formats/recording.h"

#include <algorithm>
#include <iterator>
#include <span>

#include "client/formats/src/text.h"

namespace nexttouch::formats {
namespace {

constexpr std::size_t kExamples = 3;

// "no LAT: line 3, line 9; no position: line 4", for the first few reasons and places.
std::string Reasons(const std::vector<Skipped>& skipped) {
  std::vector<std::string_view> reasons;
  for (const Skipped& point : skipped) {
    if (reasons.size() > kExamples) break;
    if (std::ranges::count(reasons, point.reason) == 0) reasons.emplace_back(point.reason);
  }
  std::string text;
  for (std::size_t i = 0; i < std::min(reasons.size(), kExamples); ++i) {
    text.append(i > 0 ? "; " : "").append(reasons[i]);
    std::size_t count = 0;
    for (const Skipped& point : skipped) {
      if (point.reason != reasons[i] || ++count > kExamples) continue;
      text.append(count == 1 ? ": " : ", ").append(point.where);
    }
    if (count > kExamples) text += " and " + std::to_string(count - kExamples) + " more";
  }
  return reasons.size() > kExamples ? text + "; and other reasons" : text;
}

std::vector<Beat> InBeats(std::span<const RecordedTouch> touches) {
  std::vector<Beat> beats;
  for (const RecordedTouch& touch : touches) {
    if (beats.empty() || touch.beat.empty() || touch.beat != beats.back().back().beat ||
        beats.back().size() == kMaxBeatTouches) {
      beats.emplace_back();
    }
    beats.back().push_back(touch);
  }
  return beats;
}

template <class T>
std::span<const T> Between(const std::vector<T>& items, std::size_t first, std::size_t end) {
  return std::span(items).first(end).subspan(first);
}

template <class Kind>
std::vector<Kind> AllOf(const std::vector<Intervention>& interventions) {
  std::vector<Kind> all;
  for (const Intervention& intervention : interventions) {
    if (const Kind* const one = std::get_if<Kind>(&intervention.what)) all.push_back(*one);
  }
  return all;
}

}  // namespace

std::vector<Pace> Paces(const Recording& recording) { return AllOf<Pace>(recording.interventions); }

std::vector<Lesion> FailedLesions(const Recording& recording) {
  return AllOf<Lesion>(recording.interventions);
}

std::vector<Stretch> Stretches(const Recording& recording) {
  std::vector<Stretch> stretches;
  Declaration from;
  const auto add_up_to = [&](const Declaration& to) {
    const std::span zones = Between(recording.zones, from.zones_before, to.zones_before);
    Stretch stretch{{.avoid = {zones.begin(), zones.end()},
                     .reference_changed = from.reference_changed,
                     .frame_moved = from.frame_moved},
                    InBeats(Between(recording.touches, from.touches_before, to.touches_before))};
    for (const auto& [what, touches_before] :
         Between(recording.interventions, from.interventions_before, to.interventions_before)) {
      stretch.interventions.push_back(
          {what, touches_before - std::min(touches_before, from.touches_before)});
    }
    stretches.push_back(std::move(stretch));
    from = to;
  };
  std::ranges::for_each(recording.declarations, add_up_to);
  add_up_to({.touches_before = recording.touches.size(),
             .zones_before = recording.zones.size(),
             .interventions_before = recording.interventions.size()});
  return stretches;
}

std::vector<Event> Events(const Stretch& stretch) {
  std::vector<Event> events;
  auto beat = stretch.beats.begin();
  std::size_t touches = 0;
  for (const auto& [what, touches_before] : stretch.interventions) {
    for (; beat != stretch.beats.end() && touches < touches_before; ++beat) {
      events.emplace_back(*beat);
      touches += beat->size();
    }
    std::visit([&](const auto& one) { events.emplace_back(one); }, what);
  }
  events.insert(events.end(), beat, stretch.beats.end());
  return events;
}

std::vector<Beat> Beats(const Recording& recording) {
  std::vector<Beat> beats;
  for (Stretch& stretch : Stretches(recording)) {
    std::ranges::move(stretch.beats, std::back_inserter(beats));
  }
  return beats;
}

std::string DeclaredText(bool reference_changed, bool frame_moved) {
  return std::string(reference_changed ? "the reference changed" : "") +
         (reference_changed && frame_moved ? " and " : "") + (frame_moved ? "the frame moved" : "");
}

std::string Summary(const Recording& recording) {
  const Mesh& mesh = recording.mesh;
  std::string text;
  const auto add = [&](std::size_t count, const char* one, const char* many) {
    if (count > 0) text += (text.empty() ? "" : ", ") + Counted(count, one, many);
  };
  add(recording.touches.size(), "touch", "touches");
  add(Paces(recording).size(), "pace", "paces");
  add(FailedLesions(recording).size(), "failed lesion", "failed lesions");
  if (text.empty() && mesh.vertices_mm.empty()) text = "0 touches";
  if (!mesh.vertices_mm.empty()) {
    const auto timed = std::ranges::count_if(recording.vertex_lat_ms,
                                             [](const auto& lat) { return lat.has_value(); });
    add(mesh.vertices_mm.size(), "vertex", "vertices");
    text += " (" + (timed > 0 ? std::to_string(timed) : "none") + " with LAT), " +
            Counted(mesh.triangles.size(), "triangle", "triangles");
  }
  add(recording.declarations.size(), "declared change", "declared changes");
  if (recording.skipped.empty()) return text;
  return text + ", " + std::to_string(recording.skipped.size()) + " skipped (" +
         Reasons(recording.skipped) + ")";
}

}  // namespace nexttouch::formats
