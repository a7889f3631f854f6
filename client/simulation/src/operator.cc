#include "nexttouch/simulation/operator.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>
#include <string>

#include "client/simulation/src/makers.h"
#include "client/simulation/src/tissue.h"
#include "nexttouch/core/invalid_input.h"

namespace nexttouch::simulation {
namespace {

constexpr std::size_t kPoles = 10;
constexpr double kWithinPairMm = 3;  // A 2-5-2 catheter with 1 mm poles, centre to centre.
constexpr double kBetweenPairsMm = 6;
constexpr std::size_t kStiffPoles = 3;  // The catheter keeps its heading over this many.
constexpr int kPlacementTries = 200;
constexpr double kContactShare = 0.75;
constexpr double kStrayMm = 10;  // Standard deviation of a move that ignores the advice.
constexpr Range kOutlierMs{15, 40};
constexpr Range kFloatingMm{4, 10};
constexpr double kFloatingScatterMs = 8;
constexpr double kBumpedSpeedMmPerMs = 0.7;
constexpr double kTurn = 2 * std::numbers::pi;
constexpr std::size_t kFirstChangeBeat = 3;
constexpr std::size_t kLastChangeBeat = 8;
constexpr Range kMoveFactor{0.6, 1.4};
constexpr Range kMoveDegreesPerMm{0.2, 0.5};
constexpr Range kSlipFactor{0.5, 1.5};
constexpr Range kEcgNoiseFactor{0.5, 1.5};
constexpr Range kMiscaptureMm{10, 30};

// A catheter's electrodes in the plane z = 0, about its middle.
std::vector<Point> Layout(Catheter catheter) {
  std::vector<Point> electrodes;
  if (catheter == Catheter::kGrid) {
    for (const double x : {-6, -2, 2, 6}) {
      for (const double y : {-6, -2, 2, 6}) electrodes.push_back({x, y, 0});
    }
    return electrodes;
  }
  constexpr int kArms = 5;
  for (int arm = 0; arm < kArms; ++arm) {
    const Point along{std::cos(kTurn * arm / kArms), std::sin(kTurn * arm / kArms), 0};
    for (const double reach_mm : {5, 7, 13, 15}) electrodes.push_back(reach_mm * along);
  }
  return electrodes;
}

void RequireTriangles(const ActivationMap& map, const std::string& purpose) {
  if (map.mesh.triangles.empty()) throw InvalidInput(purpose + " needs a map with triangles");
}

// Both are drawn whatever the noise, so that asking for one does not alter the other.
Changes PlanChanges(const ActivationMap& map, const Noise& noise, std::uint64_t seed) {
  Random random(seed, kChangeStream);
  const auto draw_beat = [&] {
    return kFirstChangeBeat + random.Index(kLastChangeBeat - kFirstChangeBeat + 1);
  };
  const std::vector<Point>& wall = map.mesh.vertices_mm;
  const double shift_mm = noise.move_mm * Draw(kMoveFactor, random);
  const double turn_rad = noise.move_mm * Draw(kMoveDegreesPerMm, random) * kTurn / 360;
  const Move move{draw_beat(),
                  {.pivot = std::accumulate(wall.begin(), wall.end(), Point{}) / wall.size(),
                   .turn_rad = turn_rad * Direction(random.NormalPoint()),
                   .shift_mm = shift_mm * Direction(random.NormalPoint())}};
  const double shift_ms = noise.slip_ms * Draw(kSlipFactor, random);
  const Slip slip{draw_beat(), random.Chance(0.5) ? shift_ms : -shift_ms};

  Changes planned;
  if (noise.move_mm > 0) planned.move = move;
  if (noise.slip_ms > 0) planned.slip = slip;
  return planned;
}

}  // namespace

Operator::Operator(const ActivationMap& map, const Noise& noise, std::uint64_t seed)
    : map_(&map),
      noise_(noise),
      random_(seed, kOperatorStream),
      lab_random_(seed, kLabStream),
      pace_random_(seed, kPaceStream) {
  for (Site site = 0; site < map.lat_ms.size(); ++site) {
    if (map.lat_ms[site]) sites_.push_back(site);
    earliest_ms_ = std::min(earliest_ms_, map.lat_ms[site].value_or(kNever));
  }
  if (sites_.size() <= kPoles) {
    throw InvalidInput("the map has " + std::to_string(sites_.size()) +
                       " points with a LAT, which is too few to search");
  }
  if (noise.floating_share > 0) RequireTriangles(map, "a floating electrode");
  normals_ = OutwardNormals(map.mesh);
  planned_ = PlanChanges(map, noise, seed);
  if (noise.rival_share > 0) {
    RequireTriangles(map, "a second focus");
    Random random(seed, kRivalStream);
    rival_lat_ms_ = PlainFocus(Wall(map.mesh), random).lat_ms;
    for (std::optional<double>& lat_ms : rival_lat_ms_) {
      if (lat_ms) *lat_ms += earliest_ms_ - kFiresMs;  // Neither focus is the earlier.
    }
  }
}

std::vector<Reading> Operator::PlaceDecapolar() { return ReadBeat(FirstPoles()); }

std::vector<Reading> Operator::PlaceNear(Point proposal, Catheter catheter) {
  const Site middle = FollowAdvice(proposal);
  return ReadBeat(catheter == Catheter::kTip ? std::vector{middle} : LayFlat(catheter, middle));
}

Reading Operator::TouchNear(Point proposal) { return PlaceNear(proposal, Catheter::kTip).front(); }

std::vector<PacedSite> Operator::PaceDecapolar() {
  const std::vector<Site> poles = FirstPoles();
  return {PaceAt(poles.front()), PaceAt(poles[kPoles / 2]), PaceAt(poles.back())};
}

PacedSite Operator::PaceNear(Point proposal) { return PaceAt(FollowAdvice(proposal)); }

Burn Operator::BurnNear(Point aim, double radius_mm) {
  const Site site =
      NearestSite(ToMapFrame(aim, changes_) + noise_.steering_mm * random_.NormalPoint());
  catheter_ = At(site);
  const double miss_mm = map_->myocardium ? Distance(catheter_, map_->myocardium->focus)
                                          : DistanceToSourceMm(*map_, catheter_);
  return {catheter_, miss_mm, miss_mm <= radius_mm, {ReportedTip(site), radius_mm}};
}

std::vector<Operator::Site> Operator::FirstPoles() {
  const auto may_start = [&](Site pole) {
    return DistanceToSourceMm(*map_, At(pole)) > kStartDistanceMm &&
           pole < map_->start_vertex_count.value_or(map_->lat_ms.size());
  };
  for (int i = 0; i < kPlacementTries; ++i) {
    std::vector<Site> poles = RandomPoles();
    if (!std::ranges::all_of(poles, may_start)) continue;
    catheter_ = At(poles.back());
    return poles;
  }
  throw InvalidInput(
      "the map has no room for a decapolar catheter 15 mm or more from its earliest site");
}

Operator::Site Operator::FollowAdvice(Point proposal) {
  ++advised_beats_;
  if (planned_.move && planned_.move->beat == advised_beats_) changes_.move = planned_.move;
  if (planned_.slip && planned_.slip->beat == advised_beats_) changes_.slip = planned_.slip;

  // The operator steers by the screen, even if the patient has moved since the advice was given.
  const Point aim = ToMapFrame(proposal, changes_);
  const Point miss = random_.NormalPoint();
  const bool strays = random_.Chance(noise_.stray_share);
  const Site middle =
      NearestSite(strays ? catheter_ + kStrayMm * miss : aim + noise_.steering_mm * miss);
  catheter_ = At(middle);
  return middle;
}

Operator::Site Operator::NearestSite(Point aim, std::span<const Site> taken) const {
  Site nearest = sites_.front();
  double least = kNever;
  for (const Site site : sites_) {
    const double distance = SquaredDistance(At(site), aim);
    if (distance < least && std::ranges::find(taken, site) == taken.end()) {
      least = distance;
      nearest = site;
    }
  }
  return nearest;
}

// Each pole carries on the line of those before it, and then drops on to the wall.
std::vector<Operator::Site> Operator::RandomPoles() {
  std::vector<Site> poles{sites_[random_.Index(sites_.size())]};
  const Point tip = At(poles.front());
  const Point nearby = tip + kBetweenPairsMm * Direction(random_.NormalPoint());
  Point heading = Direction(At(NearestSite(nearby, poles)) - tip);
  while (poles.size() < kPoles) {
    const double gap_mm = poles.size() % 2 == 1 ? kWithinPairMm : kBetweenPairsMm;
    const Point behind = At(poles[poles.size() - std::min(poles.size(), kStiffPoles)]);
    poles.push_back(NearestSite(At(poles.back()) + gap_mm * heading, poles));
    heading = Direction(At(poles.back()) - behind);
  }
  return poles;
}

// The catheter lies in the wall's tangent plane, turned any way, and each electrode that makes
// contact drops on to the wall.
std::vector<Operator::Site> Operator::LayFlat(Catheter catheter, Site middle) {
  RequireTriangles(*map_, "a grid or star catheter");
  const Point normal = NormalNear(map_->mesh, normals_, At(middle));
  const Point x = RandomTangent(normal, lab_random_);
  const Point y = Cross(normal, x);
  std::vector<Site> sites;
  while (sites.empty()) {
    for (const Point electrode : Layout(catheter)) {
      if (!lab_random_.Chance(kContactShare)) continue;
      sites.push_back(NearestSite(At(middle) + electrode.x * x + electrode.y * y));
    }
  }
  return sites;
}

// Here and below, the same random numbers are drawn whatever the noise, so that changing one level
// changes no other.
std::vector<Reading> Operator::ReadBeat(std::span<const Site> sites) {
  const bool rival = lab_random_.Chance(noise_.rival_share);
  const bool bumped = lab_random_.Chance(noise_.bumped_share);
  const Point bump = At(sites[lab_random_.Index(sites.size())]);
  const double jitter_ms = noise_.jitter_ms * lab_random_.Normal();
  const double breath_mm = noise_.breathing_mm * std::sin(lab_random_.Uniform(0, kTurn));

  std::vector<Reading> readings;
  readings.reserve(sites.size());
  for (const Site site : sites) {
    const Touch truth{At(site), map_->lat_ms[site].value_or(kNever)};
    Touch reported = truth;
    if (rival) reported.lat_ms = rival_lat_ms_[site].value_or(truth.lat_ms);
    if (bumped) reported.lat_ms = earliest_ms_ + Distance(At(site), bump) / kBumpedSpeedMmPerMs;
    reported.lat_ms += jitter_ms;
    reported.position.z += breath_mm;
    AddOwnErrors(site, reported);
    reported.position = ToLabFrame(reported.position, changes_);
    if (changes_.slip) reported.lat_ms += changes_.slip->shift_ms;
    readings.push_back({truth, reported});
  }
  return readings;
}

// The errors that one electrode does not share with the others.
void Operator::AddOwnErrors(Site site, Touch& reported) {
  reported.position += noise_.position_mm * random_.NormalPoint();
  reported.lat_ms += noise_.lat_ms * random_.Normal();
  const double outlier_ms = Draw(kOutlierMs, random_);
  const bool early = random_.Chance(0.5);
  if (random_.Chance(noise_.outlier_share)) reported.lat_ms += early ? -outlier_ms : outlier_ms;

  const double gap_mm = Draw(kFloatingMm, lab_random_);
  const double scatter_ms = kFloatingScatterMs * lab_random_.Normal();
  if (lab_random_.Chance(noise_.floating_share)) {
    reported.position += -gap_mm * NormalNear(map_->mesh, normals_, At(site));
    reported.lat_ms += scatter_ms;
  }
}

PacedSite Operator::PaceAt(Site site) {
  if (!map_->myocardium) {
    throw InvalidInput("only a simulated focus can be paced, not a circuit or a measured map");
  }
  if (!pace_mapper_) pace_mapper_.emplace(*map_->myocardium, pace_random_);
  const Point aside = RandomTangent(normals_[site], pace_random_);
  const Point elsewhere = At(site) + Draw(kMiscaptureMm, pace_random_) * aside;
  const bool miscaptured = pace_random_.Chance(noise_.miscapture_share);
  const double noise_share = noise_.ecg_noise_share * Draw(kEcgNoiseFactor, pace_random_);
  const double match =
      pace_mapper_->Match(miscaptured ? NearestSite(elsewhere) : site, noise_share, pace_random_);
  return {At(site), miscaptured, {ReportedTip(site), match}};
}

// Where the lab sees a tip that is pressed on the wall.
Point Operator::ReportedTip(Site site) {
  Point tip = At(site) + noise_.position_mm * random_.NormalPoint();
  tip.z += noise_.breathing_mm * std::sin(lab_random_.Uniform(0, kTurn));
  return ToLabFrame(tip, changes_);
}

}  // namespace nexttouch::simulation
