#include "client/cli/experiment/touch_table.h"

#include <fmt/core.h>

#include <cmath>

#include "client/cli/output.h"
#include "nexttouch/wire/convert.h"

namespace nexttouch::cli {

bool TouchTable::HasVerdict() const { return search_->steps.front().proposal.radius95_mm > 0; }

std::string TouchTable::Header() const {
  return std::string("    x    y    z    LAT   away") + (HasVerdict() ? " radius status   " : "");
}

std::string TouchTable::Row(std::size_t touch) const {
  if (touch >= search_->steps.size()) return fmt::format("{:{}}", "", Header().size());
  const simulation::SearchStep& step = search_->steps[touch];
  const auto [position, lat_ms] = simulation::Earliest(step).reported;
  std::string row =
      fmt::format(" {:4} {:4} {:4} {:6.1f} {:6.1f}", std::lround(position.x),
                  std::lround(position.y), std::lround(position.z), lat_ms, step.distance_mm);
  if (!HasVerdict()) return row;
  return row + fmt::format(" {:6.1f} {:9}", step.proposal.radius95_mm,
                           ToText(wire::ToWire(step.proposal).status()));
}

std::string RowName(std::size_t touch) { return touch == 0 ? "start" : fmt::format("{:5}", touch); }

std::string TouchTableKey() {
  return "A decapolar catheter gives ten readings to start. Lengths are in mm, LAT in ms.\n"
         "\"away\" is the true distance to the source, which the server is not told.\n"
         "\"radius\", where shown, is the server's 95% bound on its estimate of the source.";
}

}  // namespace nexttouch::cli
