#include "core/src/posterior/inference/trust.h"

#include <algorithm>
#include <cmath>

namespace nexttouch::posterior {

std::vector<Trust> TabulateTrust(const Sample& sample, const Readings& readings,
                                 const Belief& belief) {
  std::vector<double> offsets_ms(sample.references.size() + 1);
  for (std::size_t k = 0; k < sample.references.size(); ++k) {
    offsets_ms[k] = belief.Mean([&](const Explanation& e) { return e.offsets[k].lat_ms; });
  }
  std::vector<Trust> table;
  const auto add = [&](const TouchList& touches, double false_chance, double false_group_chance) {
    for (const SampledTouch* touch : touches) {
      table.push_back({touch, touch->lat_ms - offsets_ms[touch->reference], false_chance,
                       sample.beat_sizes[touch->beat] == 1 ? false_chance : false_group_chance});
    }
  };
  add(readings.outvoted_alone, 1, 0);
  add(readings.outvoted_with_beat, 1, 1);
  for (std::size_t i = 0; i < readings.list.size(); ++i) {
    const Reading& reading = readings.list[i];
    const auto with_group = [&](const Explanation& e) {
      return reading.group && e.hypothesis.false_groups[*reading.group] ? 1.0F : 0.0F;
    };
    const double either = belief.Mean(
        [&](const Explanation& e) { return std::max(with_group(e), e.false_probability[i]); });
    add(reading.touches, either, belief.Mean(with_group));
  }
  std::ranges::sort(table, {}, [](const Trust& row) { return row.touch->index; });
  return table;
}

std::vector<Trust> TabulatePaceTrust(const Readings& paces, const Belief& belief) {
  std::vector<Trust> table;
  table.reserve(paces.list.size());
  for (std::size_t i = 0; i < paces.list.size(); ++i) {
    double chance = 0;
    for (std::size_t k = 0; k < belief.sources.size(); ++k) {
      chance += belief.sources[k].weight * belief.pace_explanations[k].false_probability[i];
    }
    chance = std::lerp(1, chance, belief.paces_agree);
    table.push_back({&paces.list[i].first(), paces.list[i].lat_ms, chance, chance});
  }
  return table;
}

}  // namespace nexttouch::posterior
