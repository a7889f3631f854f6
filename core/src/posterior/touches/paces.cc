#include "core/src/posterior/touches/paces.h"

#include <algorithm>
#include <iterator>
#include <tuple>
#include <utility>

#include "core/src/posterior/touches/select.h"

namespace nexttouch::posterior {
namespace {

constexpr std::size_t kLatest = 6;
constexpr std::size_t kSpread = 10;

std::vector<SampledTouch> SelectPaces(std::span<const PacedSite> paces) {
  std::vector<Observation> observations;
  observations.reserve(paces.size());
  Observations all;
  all.reserve(paces.size());
  for (const PacedSite& pace : paces) {
    observations.push_back({{pace.position, LogMismatch(pace.match)},
                            pace.id,
                            pace.step,
                            pace.advised,
                            pace.advised_beyond_anatomy});
    all.push_back(&observations.back());
  }
  const Point best = Least(all, 1, [](const Observation& o) { return o.lat_ms; }).front()->position;
  Observations chosen =
      Least(all, kLatest, [](const Observation& o) { return -static_cast<double>(o.step); });
  const auto add = [&](const Observations& more) {
    for (const Observation* o : more) {
      if (chosen.size() < kMostPaces && std::ranges::count(chosen, o) == 0) chosen.push_back(o);
    }
  };
  add(Least(all, kSpread, Hash));
  add(Nearest(all, best, kMostPaces));
  std::ranges::sort(chosen, {}, [](const Observation* o) {
    return std::tuple{o->step, o->position.x, o->position.y, o->position.z, o->lat_ms};
  });

  std::vector<SampledTouch> selected;
  selected.reserve(chosen.size());
  for (const Observation* o : chosen) selected.emplace_back(*o).paced = true;
  return selected;
}

// Keeps `early_touch` on the touch whose old index it holds.
void Reindex(Sample& sample) {
  const std::uint32_t early = sample.early_touch;
  for (std::uint32_t i = 0; i < sample.touches.size(); ++i) {
    if (std::exchange(sample.touches[i].index, i) == early) sample.early_touch = i;
  }
}

// In the order of their first touches, as later stages take a lower number for an earlier beat.
void RenumberBeats(Sample& sample) {
  std::vector<std::optional<std::uint32_t>> numbers(sample.beat_sizes.size());
  std::vector<std::uint32_t> sizes;
  for (SampledTouch& touch : sample.touches) {
    std::optional<std::uint32_t>& number = numbers[touch.beat];
    if (!number) {
      number = sizes.size();
      sizes.push_back(sample.beat_sizes[touch.beat]);
    }
    touch.beat = *number;
  }
  sample.beat_sizes = std::move(sizes);
}

}  // namespace

Sample WithPaces(Sample timed, const History& history) {
  if (history.paces().empty()) return timed;
  Sample contacts = std::move(timed);
  const std::vector<SampledTouch> paces = SelectPaces(history.paces());
  if (contacts.touches.empty()) {
    contacts.early_touch =
        std::ranges::min_element(paces, {}, &SampledTouch::lat_ms) - paces.begin();
  }
  for (SampledTouch pace : paces) {
    pace.index = contacts.touches.size();
    pace.beat = contacts.beat_sizes.size();
    contacts.touches.push_back(pace);
    contacts.beat_sizes.push_back(1);
  }
  std::ranges::sort(contacts.touches, {},
                    [](const SampledTouch& t) { return std::pair{t.step, t.index}; });
  Reindex(contacts);
  RenumberBeats(contacts);
  return contacts;
}

Sample TimedPart(Sample contacts) {
  std::erase_if(contacts.touches, [](const SampledTouch& touch) { return touch.paced; });
  Reindex(contacts);
  return contacts;
}

Readings PacedPart(const Sample& contacts) {
  Readings paces;
  for (const SampledTouch& pace : contacts.touches) {
    if (!pace.paced) continue;
    Reading& reading = paces.list.emplace_back();
    reading.position = pace.position;
    reading.lat_ms = pace.lat_ms;
    reading.touches = {&pace};
  }
  return paces;
}

}  // namespace nexttouch::posterior
