#pragma once

// The paper's experiment: ten readings from a decapolar catheter, then one beat for each proposal.
// Beats are counted from the first one after those ten. With a tip catheter a beat is one touch.

#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <vector>

#include "nexttouch/core/proposal.h"
#include "nexttouch/simulation/activation_map.h"
#include "nexttouch/simulation/operator.h"

namespace nexttouch::simulation {

inline constexpr double kReachMm = 5;           // About the radius of an ablation lesion.
inline constexpr std::size_t kMaxTouches = 60;  // Beats, however many touches each holds.

// One beat, and the advice that followed it.
struct SearchStep {
  std::vector<Reading> readings;
  double distance_mm = 0;  // From the source to the nearest of the readings' true sites.
  Proposal proposal;
  double error_mm = 0;  // From the source, where it then was, to the proposal's estimate of it.
};

// The reading with the earliest reported time.
Reading Earliest(const SearchStep& step);

struct Search {
  std::vector<SearchStep> steps;          // The decapolar catheter, then beat 1, 2, 3...
  std::optional<std::size_t> reached_at;  // The first beat read within kReachMm of the source.
  std::optional<std::size_t> located_at;  // The first beat after which the guide said "located".
  Changes changes{};                      // Those that came before it ended.
};

// Answers a beat: a session on a server, or a Procedure.
using Guide = std::function<Proposal(const std::vector<Touch>&)>;

// Searches until the source is reached and, if the guide gives a radius and so can tell, located;
// or gives up after kMaxTouches. A map with no source is searched until a finding, which is then
// false, so "not focal" ends no search. `on_step` sees the search so far.
Search RunSearch(const ActivationMap& map, const Noise& noise, std::uint64_t seed,
                 const Guide& guide, const std::function<void(const Search&)>& on_step = {},
                 Catheter catheter = Catheter::kTip);

// Answers all that a lab can tell of a beat: its touches, whether the reference changed or the
// patient moved before it, and a growing skin that has grown. The first anatomy is KnownShell's.
using LabGuide = std::function<Proposal(const Update&)>;

// As RunSearch, which tells its guide the touches alone.
Search RunLabSearch(const ActivationMap& map, const Noise& noise, std::uint64_t seed,
                    const LabGuide& guide, const std::function<void(const Search&)>& on_step = {},
                    Catheter catheter = Catheter::kTip);

}  // namespace nexttouch::simulation
