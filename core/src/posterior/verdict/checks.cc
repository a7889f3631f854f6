#include "core/src/posterior/verdict/checks.h"

#include <algorithm>
#include <cmath>
#include <set>

#include "core/src/posterior/inference/changes.h"
#include "core/src/posterior/verdict/pace_verdict.h"
#include "core/src/posterior/wall/ring.h"

namespace nexttouch::posterior {
namespace {

constexpr double kSecondBeatMm = 9;   // Another beat must have come this near the estimate.
constexpr double kSamePlaceMm = 3.5;  // Two touches this near should read alike.
constexpr double kOffWallMm = 2;      // A touch this far off a trusted shell is odd.
constexpr double kRepeatMm = 6;       // A touch this near a place speaks for it.

constexpr double kBehindMm = 5;  // From the end of a seam, to where it is checked,
constexpr double kCrestMm = 9;   // and to where its crest is looked for.

// A beat that the catheter sets off reads as early as the source, and no earlier.
constexpr double kEarlierMs = 8;
constexpr double kElsewhereMm = 12;

constexpr double kRhythmMm = 25;           // Farther off than this, a beat fits either rhythm.
constexpr double kLeastTwoRhythms = 0.03;  // A few beats that agree cannot rule a second one out.
constexpr double kCommonRival = 0.3;       // The share of a second rhythm that can be mistaken.

constexpr double kSuspectSlip = 0.2;  // A slip this likely is worth a beat.
constexpr double kZoneDoubtMm = 6;    // While zones stand, a move is measured to within this.
constexpr double kHalfWorthMm = 60;   // A place this far off measures a move half as usefully.

// From the estimate to the nearest trusted touch or pace of each beat, nearest first. At least two.
std::vector<double> BeatGapsMm(const FocusFit& fit) {
  std::vector<double> gaps_mm(fit.sample.beat_sizes.size() + 1, INFINITY);
  std::vector<Trust> rows = fit.trust;
  rows.insert(rows.end(), fit.pace_trust.begin(), fit.pace_trust.end());
  for (const Trust& row : rows) {
    if (!row.IsTrusted()) continue;
    const double gap_mm =
        std::hypot(Distance(row.touch->position, fit.belief.estimate), row.touch->doubt_mm / 2);
    gaps_mm[row.touch->beat] = std::min(gaps_mm[row.touch->beat], gap_mm);
  }
  std::ranges::sort(gaps_mm);
  return gaps_mm;
}

bool IsTouched(Point place, const FocusFit& fit) {
  const auto is_there = [&](const Trust& row) {
    return Distance(row.touch->position, place) < kRepeatMm;
  };
  return std::ranges::any_of(fit.trust, is_there) || std::ranges::any_of(fit.pace_trust, is_there);
}

// The trusted touch nearest to the estimate. Its time is well known, and worth knowing again.
Point KnownPlace(const FocusFit& fit) {
  return std::ranges::min(fit.trust, {},
                          [&](const Trust& row) {
                            return std::pair{
                                !row.IsTrusted(),
                                SquaredDistance(row.touch->position, fit.belief.estimate)};
                          })
      .touch->position;
}

// One touch at a place from before a suspected slip tells whether it took place.
std::optional<Check> CheckSlip(const Case& facts) {
  const FocusFit& fit = facts.fit;
  const Slip slip = LikeliestSlip(fit);
  if (slip.chance < kSuspectSlip) return std::nullopt;
  const Trust& old = *std::ranges::min_element(fit.trust, {}, [&](const Trust& row) {
    return std::pair{!row.IsTrusted() || row.touch->age < slip.age,
                     SquaredDistance(row.touch->position, fit.belief.estimate)};
  });
  const Point place = old.touch->position;
  const bool repeated = std::ranges::any_of(fit.trust, [&](const Trust& row) {
    return row.touch->age < slip.age && Distance(row.touch->position, place) < kSamePlaceMm;
  });
  return repeated ? std::nullopt
                  : facts.rule.Ask(
                        place,
                        "The reference may have changed. A touch at an earlier place would tell.");
}

// A touch measures a move along the wall's normal only. This is where that is least known.
Point FacingTheDoubt(const Case& facts, const EarlierFrame& frame) {
  const Wall& wall = facts.fit.wall;
  Point best = KnownPlace(facts.fit);
  double most = 0;
  if (wall.shell_site_count() == 0) return best;
  const std::vector<Point>& normals = wall.shell()->shell().graph().normals;
  for (std::size_t i = 0; i < normals.size(); ++i) {
    const Point place = wall.sites().position(i);
    double worth = 0;
    for (const Point error_mm : frame.shift_errors_mm)
      worth += std::pow(Dot(error_mm, normals[i]), 2);
    worth /= 1 + Distance(place, facts.fit.belief.estimate) / kHalfWorthMm;
    if (worth > most && wall.Touchable(place) > 0.5) {
      most = worth;
      best = place;
    }
  }
  return best;
}

// A wave from wall that is not mapped yet passes for a focus at the shell's brink.
std::optional<Point> UntouchedPastBrink(const FocusFit& fit) {
  const ShellFit* const shell = fit.wall.shell();
  const std::optional<Point> place =
      shell ? shell->PastBrink(fit.belief.estimate, kBrinkMm) : std::nullopt;
  return place && IsTouched(*place, fit) ? std::nullopt : place;
}

// One beat that is false or off the wall is how a change of reference or a move first shows.
bool LatestBeatIsOdd(const FocusFit& fit) {
  if (fit.contacts.touches.back().paced) return false;
  const Trust& latest = fit.trust.back();
  if (latest.IsOfFalseBeat()) return true;
  const ShellFit* const shell = fit.wall.shell();
  if (!shell || shell->trust() < 0.5 || fit.sample.beat_sizes[latest.touch->beat] > 1) return false;
  // One that lay deep in the cavity has been put back on the wall, and trusted less.
  const bool floated =
      latest.touch->own_variance_ms2 > std::pow(latest.touch->lat_sd_ms.value_or(0), 2);
  return floated || std::abs(shell->FootOf(latest.touch->position).height_mm) > kOffWallMm;
}

// Whether at least as many beats at its place on the wall are clearly later as are not.
bool IsRefuted(const Trust& early, const FocusFit& fit) {
  const Point place = fit.wall.Aim(early.touch->position);
  std::set<std::uint32_t> later;
  std::set<std::uint32_t> as_early{early.touch->beat};
  for (const Trust& row : fit.trust) {
    if (Distance(row.touch->position, place) > kRepeatMm) continue;
    (row.lat_ms > early.lat_ms + kEarlierMs ? later : as_early).insert(row.touch->beat);
  }
  std::erase_if(later, [&](std::uint32_t beat) { return as_early.contains(beat); });
  return later.size() >= as_early.size();
}

// A distrusted beat far from the estimate and earlier than it may be the true rhythm.
std::optional<Check> CheckEarlierTouches(const Case& facts) {
  const FocusFit& fit = facts.fit;
  for (const Trust& row : fit.trust) {
    const Point place = row.touch->position;
    if (!row.IsOfFalseBeat() || row.lat_ms > fit.belief.onset_ms - kEarlierMs ||
        Distance(place, fit.belief.estimate) < kElsewhereMm) {
      continue;
    }
    if (IsRefuted(row, fit)) continue;
    if (auto check = facts.rule.Ask(
            place, "One touch elsewhere was earlier still, and has not been refuted.")) {
      return check;
    }
  }
  return std::nullopt;
}

}  // namespace

double NearestTouchMm(const FocusFit& fit) { return BeatGapsMm(fit).front(); }

std::optional<Check> CheckChanges(const Case& facts) {
  const Sample& sample = facts.fit.sample;
  // These checks need a time, and an operator who is pacing may get none.
  if (!facts.fit.HasTimes() || MatchesWell(facts.fit)) return std::nullopt;
  if (sample.touches.back().reference < sample.references.size()) {
    return Check{KnownPlace(facts.fit),
                 "The reference has changed. A touch at an earlier place measures by how much."};
  }
  if (auto check = CheckSlip(facts)) return check;
  if (sample.frames.empty()) return std::nullopt;
  const EarlierFrame& frame = sample.frames.back();
  const char* const question = "The map has moved. A touch here measures by how much.";
  if (sample.touches.back().frame < sample.frames.size())
    return Check{FacingTheDoubt(facts, frame), question};
  const auto first_after =
      std::ranges::find(sample.touches, sample.frames.size(), &SampledTouch::frame);
  // A stale zone is a danger, so it is worth more beats. Without a shell they would not help.
  if (facts.evidence.zones.empty() || facts.fit.wall.shell_site_count() == 0 ||
      frame.DoubtMm(frame.to_latest.pivot) < kZoneDoubtMm || first_after->age >= kRecentRequests) {
    return std::nullopt;
  }
  return facts.rule.Ask(FacingTheDoubt(facts, frame), question);
}

std::optional<Check> CheckSeam(const Case& facts, const Seam& seam) {
  const char* const question =
      "An early and a very late touch lie side by side: a false beat, a line of block or a "
      "circuit.";
  if (seam.steep) {
    const std::optional<Check> behind = facts.rule.Ask(seam.end + kBehindMm * seam.away, question);
    return behind ? behind : facts.rule.Ask(seam.end, question);
  }
  // The late touch may lie on the flank of a painted seam, with the crest behind it or beside it.
  WeightedPoints round = RingRound(seam.end, kCrestMm, facts.fit.wall.sites());
  const auto behind_mm = [&](const WeightedPoint& p) {
    return Dot(p.position - seam.end, seam.away);
  };
  std::ranges::sort(round, std::greater(), behind_mm);
  for (const WeightedPoint& side : round) {
    if (behind_mm(side) < -kCrestMm / 4 || IsTouched(side.position, facts.fit)) continue;
    if (auto check = facts.rule.Ask(side.position, question)) return check;
  }
  return std::nullopt;
}

std::optional<Check> CheckFinding(const Case& facts, const std::optional<Seam>& seam) {
  const FocusFit& fit = facts.fit;
  const CheckRule& rule = facts.rule;
  if (auto check = seam ? CheckSeam(facts, *seam) : std::nullopt) return check;

  const std::vector<double> gaps_mm = BeatGapsMm(fit);
  if (gaps_mm[0] > kAtSpotMm || gaps_mm[1] > kSecondBeatMm) {
    // Where the spot gives no time, or must be avoided, the touches round it have to do.
    auto check = rule.Ask(fit.belief.estimate,
                          gaps_mm[0] > kAtSpotMm
                              ? "The likely source has not been touched yet."
                              : "Only one beat shows the likely source, and it may be false.");
    if (check) return check;
  }
  if (const std::optional<Point> side =
          facts.surround.OpenSide(seam || fit.sample.timeline.cycle_ms() > 0)) {
    return Check{*side, "One side of the likely source has not been ruled out."};
  }
  if (auto check = rule.Ask(
          UntouchedPastBrink(fit),
          "The anatomy ends or turns back beside the likely source, and the wall may go on.")) {
    return check;
  }
  if (!facts.carried.located && LatestBeatIsOdd(fit)) {
    if (auto check = rule.Ask(fit.belief.estimate,
                              "The last beat did not fit, so the map may just have changed."))
      return check;
  }
  return CheckEarlierTouches(facts);
}

double RarerRhythmChance(const FocusFit& fit) {
  const Sample& sample = fit.sample;
  double lead = 0;  // Of the trusted beats over the others.
  for (const Trust& row : fit.trust) {
    if (Distance(row.touch->position, fit.belief.estimate) > kRhythmMm) continue;
    lead += (1 - 2 * row.false_beat_chance) / sample.beat_sizes[row.touch->beat];
  }
  const double two_rhythms =
      fit.belief.MeanOf([](const Hypothesis& h) { return h.rival_share > kCommonRival / 2; });
  return std::max(two_rhythms, kLeastTwoRhythms) /
         (1 + std::pow((1 - kCommonRival) / kCommonRival, lead));
}

}  // namespace nexttouch::posterior
