#pragma once

// The paper's experiment: ten readings from a decapolar catheter, then one beat for each proposal.
// Beats are counted from the first one after those ten. With a tip catheter a beat is one touch.
// A search that paces starts with three paces from that catheter, and each later pace is a beat.

#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <vector>

#include "nexttouch/core/proposal.h"
#include "nexttouch/simulation/activation_map.h"
#include "nexttouch/simulation/operator.h"

namespace nexttouch::simulation {

inline constexpr double kReachMm = 5;  // About the radius of an ablation lesion.
inline constexpr std::size_t kMaxBeats = 60;

// What the advised beats are.
enum class Beats : std::uint8_t {
  kTimed,  // The arrhythmia's own, whose activation times are read.
  kPaced,  // Paces alone.
  kRare,   // Paces, but for kRareTimedShare of them, at random.
};

inline constexpr double kRareTimedShare = 0.2;

// How the operator works.
struct Protocol {
  Catheter catheter = Catheter::kTip;  // For timed beats. A pace is from the tip.
  Beats beats = Beats::kTimed;
  std::size_t max_burns = 0;
  double lesion_radius_mm = 4;
};

// One beat, and the advice that followed it. It has readings or paces, and never both.
struct SearchStep {
  std::vector<Reading> readings{};
  double distance_mm = 0;  // From the source to the nearest of its true sites.
  Proposal proposal{};
  double error_mm = 0;  // From the source, where it then was, to the proposal's estimate of it.
  std::vector<PacedSite> paces{};
};

// The reading with the earliest reported time. The step must have one.
Reading Earliest(const SearchStep& step);

// Where it touched or paced the wall.
std::vector<Point> TrueSites(const SearchStep& step);

struct BurnStep {
  std::size_t after_beat = 0;
  Burn burn;
  Proposal proposal{};  // The answer to its lesion, if it failed. The guide hears of no cure.
};

struct Search {
  std::vector<SearchStep> steps;          // The decapolar catheter, then beat 1, 2, 3...
  std::optional<std::size_t> reached_at;  // The first beat within kReachMm of the source.
  std::optional<std::size_t> located_at;  // The first beat after which the guide said "located".
  Changes changes{};                      // Those that came before it ended.
  std::vector<BurnStep> burns{};
};

// After the last beat or failed burn.
const Proposal& LatestAdvice(const Search& search);

bool Cured(const Search& search);

// Answers a beat: a session on a server, or a Procedure.
using Guide = std::function<Proposal(const std::vector<Touch>&)>;

// Searches until the source is reached and, if the guide gives a radius and so can tell, located;
// or gives up after kMaxBeats. A map with no source is searched until a finding, which is then
// false, so "not focal" ends no search. `on_step` sees the search so far.
Search RunSearch(const ActivationMap& map, const Noise& noise, std::uint64_t seed,
                 const Guide& guide, const std::function<void(const Search&)>& on_step = {},
                 Catheter catheter = Catheter::kTip);

// Answers all that a lab can tell: a beat's touches or paces, whether the reference changed or the
// patient moved before it, and a growing skin that has grown; or a failed lesion. The first anatomy
// is KnownShell's.
using LabGuide = std::function<Proposal(const Update&)>;

// As RunSearch, which tells its guide the touches alone. If the protocol has burns, the operator
// burns the estimate whenever the guide says "located", and maps on whenever it does not. From the
// first burn on, the search ends with a cure, the last burn or "not focal". `on_step` is also
// called after each burn.
Search RunLabSearch(const ActivationMap& map, const Noise& noise, std::uint64_t seed,
                    const LabGuide& guide, const std::function<void(const Search&)>& on_step = {},
                    const Protocol& protocol = {});

}  // namespace nexttouch::simulation
