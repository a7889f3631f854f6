#include "client/cli/commands/batches.h"

#include <algorithm>
#include <cstdint>

#include "nexttouch/wire/convert.h"

namespace nexttouch::cli {
namespace {

// The radius stays wide after a request that has moved the estimate far, as a large batch may. A
// last one this small moves it little, and is large enough to let the radius fall.
constexpr std::size_t kSettlingBeats = 8;

constexpr double kWidestCatheterRadiusMm = 40;

bool Declares(const v1::GuideRequest& request) {
  return request.reference_changed() || request.frame_moved();
}

// The search takes a request that no catheter could cover for a map, with each touch its own beat.
bool FitsACatheter(const v1::GuideRequest& request) {
  Point middle;
  for (const v1::Touch& touch : request.touches()) {
    middle += wire::FromWire(touch.position()) / request.touches_size();
  }
  return std::ranges::all_of(request.touches(), [&](const v1::Touch& touch) {
    return Distance(wire::FromWire(touch.position()), middle) < kWidestCatheterRadiusMm;
  });
}

}  // namespace

std::vector<Batch> CutIntoBatches(Batch all, const v1::SessionOptions& options,
                                  std::size_t most_entries) {
  // The paper's strategies see only their window, which must hold the last beats.
  const bool windowed =
      options.strategy() == v1::STRATEGY_SIMPLE || options.strategy() == v1::STRATEGY_COUPLED;
  const std::size_t window =
      options.has_window_size() ? options.window_size() : Options().window_size;

  std::vector<Batch> batches;
  std::size_t entries = 0;
  for (std::size_t i = 0; i < all.size(); ++i) {
    const std::size_t more =
        all[i].touches_size() + all[i].paces_size() + all[i].failed_lesions_size();
    if (i == 0 || Declares(all[i]) || Declares(all[i - 1]) || entries + more > most_entries ||
        (windowed && all.size() - i <= window)) {
      batches.push_back(all.subspan(i, 1));
      entries = more;
    } else {
      batches.back() = {batches.back().data(), batches.back().size() + 1};
      entries += more;
    }
  }
  if (batches.size() > 1 && batches.back().size() > kSettlingBeats) {
    batches.back() = batches.back().first(batches.back().size() - kSettlingBeats);
    batches.push_back(all.last(kSettlingBeats));
  }
  return batches;
}

v1::GuideRequest Merged(Batch batch) {
  v1::GuideRequest merged;
  std::uint32_t beats = 0;
  for (const v1::GuideRequest& request : batch) {
    const int first = merged.touches_size();
    const bool is_one_beat = FitsACatheter(request);
    merged.MergeFrom(request);
    for (int i = first; i < merged.touches_size(); ++i) {
      if (i == first || !is_one_beat) ++beats;
      merged.mutable_touches(i)->set_beat_number(beats);
    }
  }
  return merged;
}

}  // namespace nexttouch::cli
