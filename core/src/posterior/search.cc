#include "core/src/posterior/search.h"

#include <algorithm>
#include <utility>

namespace nexttouch::posterior {
namespace {

constexpr double kLeadsApartMm = 12;

// The last estimate, the earliest reading, and in case that is false the earliest far from it.
std::array<Point, 3> Leads(const Readings& readings, const Search::Setting& setting) {
  const Point first = std::ranges::min_element(readings.list, {}, &Reading::lat_ms)->position;
  const Point second =
      std::ranges::min_element(readings.list, {}, [&](const Reading& reading) {
        return std::pair{Distance(reading.position, first) < kLeadsApartMm, reading.lat_ms};
      })->position;
  const bool few = setting.sample.touches.size() <= setting.pooling.most_readings;
  return {setting.last_estimate.value_or(setting.sample.early_centre),
          few ? first : setting.sample.early_centre, few ? second : first};
}

}  // namespace

Search::Search(const std::vector<const SampledTouch*>& touches, const Setting& setting)
    : readings(Pool(touches, setting.sample.early_centre, setting.pooling)),
      leads(Leads(readings, setting)),
      wall(setting.chamber, setting.sample, leads, setting.zones, readings.list),
      model(readings, wall.sites(), wall.paths()),
      belief(FormBelief(
          model, readings, wall,
          DrawPosterior(model, wall.sites(), MakeAxes(readings, leads[0], wall.Outwards(leads[0])),
                        leads, setting.effort),
          setting.sample)) {}

}  // namespace nexttouch::posterior
