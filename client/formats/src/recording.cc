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

std::vector<std::vector<RecordedTouch>> InBeats(std::span<const RecordedTouch> touches) {
  std::vector<std::vector<RecordedTouch>> beats;
  for (const RecordedTouch& touch : touches) {
    if (beats.empty() || touch.beat.empty() || touch.beat != beats.back().back().beat ||
        beats.back().size() == kMaxBeatTouches) {
      beats.emplace_back();
    }
    beats.back().push_back(touch);
  }
  return beats;
}

}  // namespace

std::vector<Stretch> Stretches(const Recording& recording) {
  std::vector<Stretch> stretches;
  Declaration from;
  const auto add_up_to = [&](const Declaration& to) {
    const std::span zones =
        std::span(recording.zones).first(to.zones_before).subspan(from.zones_before);
    stretches.push_back(
        {{.avoid = {zones.begin(), zones.end()},
          .reference_changed = from.reference_changed,
          .frame_moved = from.frame_moved},
         InBeats(
             std::span(recording.touches).first(to.touches_before).subspan(from.touches_before))});
    from = to;
  };
  std::ranges::for_each(recording.declarations, add_up_to);
  add_up_to({.touches_before = recording.touches.size(), .zones_before = recording.zones.size()});
  return stretches;
}

std::vector<std::vector<RecordedTouch>> Beats(const Recording& recording) {
  std::vector<std::vector<RecordedTouch>> beats;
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
  if (!recording.touches.empty() || mesh.vertices_mm.empty()) {
    text = Counted(recording.touches.size(), "touch", "touches");
  }
  if (!mesh.vertices_mm.empty()) {
    const auto timed = std::ranges::count_if(recording.vertex_lat_ms,
                                             [](const auto& lat) { return lat.has_value(); });
    text += (text.empty() ? "" : ", ") + Counted(mesh.vertices_mm.size(), "vertex", "vertices") +
            " (" + (timed > 0 ? std::to_string(timed) : "none") + " with LAT), " +
            Counted(mesh.triangles.size(), "triangle", "triangles");
  }
  if (!recording.declarations.empty()) {
    text += ", " + Counted(recording.declarations.size(), "declared change", "declared changes");
  }
  if (recording.skipped.empty()) return text;
  return text + ", " + std::to_string(recording.skipped.size()) + " skipped (" +
         Reasons(recording.skipped) + ")";
}

}  // namespace nexttouch::formats
