#include "client/cli/experiment/experiment.h"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>
#include <numeric>
#include <utility>

#include "client/cli/experiment/live_catheter.h"
#include "client/cli/experiment/touch_table.h"
#include "client/cli/input.h"
#include "client/cli/interrupt.h"
#include "client/cli/output.h"
#include "nexttouch/simulation/chambers.h"
#include "nexttouch/wire/convert.h"

namespace nexttouch::cli {
namespace {

using simulation::ActivationMap;

constexpr int kLeadInPaces = 4;  // Time to open the page before the search starts.

// A flawed shell is made from the map's own surface.
bool GivesOwnSurface(const ExperimentFlags& flags) {
  return flags.with_anatomy || simulation::HasFlawedShell(ChosenNoise(flags));
}

bool HasChanges(const simulation::Noise& noise) { return noise.move_mm > 0 || noise.slip_ms > 0; }

void CheckFlags(const ExperimentFlags& flags) {
  CheckProtocol(flags, ChosenStrategy(flags));
  const bool anatomy_file = !flags.session.anatomy.path.empty();
  if (!flags.map_path.empty() && !flags.chamber.empty()) {
    throw UsageError("give --map or --chamber, not both");
  }
  if (anatomy_file && GivesOwnSurface(flags)) {
    throw UsageError(
        "give --anatomy or the map's own surface (--with-anatomy, --shell, --skin, --swelling, "
        "or a --noise that sets one of those), not both");
  }
  const formats::ReadOptions& read = flags.read;
  const std::string for_files = read.length_unit + read.time_unit + read.map_name + read.lat_name +
                                read.columns + read.decimal + read.encoding + read.no_lat;
  if (flags.map_path.empty() && !anatomy_file && !(for_files.empty() && read.avoid_tags.empty())) {
    throw UsageError("the flags for reading files need --map or --anatomy");
  }
}

// As if it had been read from a file.
formats::Recording BuiltInChamber(const ExperimentFlags& flags) {
  const bool atrium = flags.chamber == "atrium";
  formats::Recording chamber;
  chamber.mesh = atrium ? simulation::Atrium() : simulation::Ventricle();
  chamber.mesh.chambers = {{atrium ? "Left atrium" : "Left ventricle",
                            static_cast<std::uint32_t>(chamber.mesh.triangles.size())}};
  chamber.axes = atrium ? simulation::AtriumAxes() : simulation::VentricleAxes();
  return chamber;
}

ActivationMap MapOf(formats::Recording file) {
  if (!file.mesh.triangles.empty()) {
    if (file.vertex_lat_ms.empty()) return {std::move(file.mesh), {}, {}};
    return simulation::MeasuredMap(std::move(file.mesh), std::move(file.vertex_lat_ms));
  }
  Mesh points;
  std::vector<std::optional<double>> lat_ms;
  for (const formats::RecordedTouch& recorded : file.touches) {
    points.vertices_mm.push_back(recorded.touch.position);
    lat_ms.emplace_back(recorded.touch.lat_ms);
  }
  return simulation::MeasuredMap(std::move(points), std::move(lat_ms));
}

// The point of the source that is nearest to the middle of it.
std::optional<Point> SourceCentre(const std::vector<Point>& source) {
  if (source.empty()) return std::nullopt;
  const Point mean = std::accumulate(source.begin(), source.end(), Point{}) / source.size();
  return std::ranges::min(source, {}, [&](Point point) { return Distance(point, mean); });
}

// The last advice is in the frame after the move, so all that came before is brought there.
void FollowThePatient(const simulation::Move& move, Scene& scene) {
  const auto follow = [&](Point& place) { place = Moved(place, move.motion); };
  std::ranges::for_each(scene.wall.vertices_mm, follow);
  std::ranges::for_each(scene.zones, follow, &Zone::centre);
  if (scene.truth) follow(*scene.truth);
}

// All that the server was told, in the last frame.
void AddEvidence(const simulation::Search& search, Scene& scene) {
  const auto follow = [&](Point& place, std::size_t beat) {
    const std::optional<simulation::Move>& move = search.changes.move;
    if (move && beat < move->beat) place = Moved(place, move->motion);
  };
  for (std::size_t beat = 0; beat < search.steps.size(); ++beat) {
    const simulation::SearchStep& step = search.steps[beat];
    if (!step.readings.empty()) scene.beats.emplace_back();
    for (const simulation::Reading& reading : step.readings) {
      follow(scene.beats.back().emplace_back(reading.reported).position, beat);
    }
    for (const simulation::PacedSite& pace : step.paces) {
      follow(scene.paces.emplace_back(pace.reported).position, beat);
    }
  }
  for (const simulation::BurnStep& step : search.burns) {
    if (step.burn.cured) continue;
    follow(scene.lesions.emplace_back(step.burn.reported).centre, step.after_beat);
  }
}

std::vector<Point> Electrodes(const Update& update) {
  std::vector<Point> places;
  places.reserve(update.touches.size() + update.paces.size() + update.failed_lesions.size());
  for (const Touch& touch : update.touches) places.push_back(touch.position);
  for (const Pace& pace : update.paces) places.push_back(pace.position);
  for (const Lesion& lesion : update.failed_lesions) places.push_back(lesion.centre);
  return places;
}

}  // namespace

Experiment::Inputs Experiment::Load(const ExperimentFlags& flags) {
  CheckFlags(flags);
  formats::Study files =
      ReadAndReport(flags.map_path, formats::Need::kMap, flags.session.anatomy, flags.read);
  formats::Recording& file = files.map;
  if (flags.map_path.empty()) {
    file = BuiltInChamber(flags);
  } else if (!file.mesh.triangles.empty() && file.vertex_lat_ms.empty()) {
    Note("  Its surface has no LAT, so a made-up rhythm is searched on its shape.");
    if (!file.touches.empty()) Note("  Its touches are not used. `replay` reads those.");
    file.cycle_length_ms.reset();  // That of another rhythm.
  }
  SessionStart start = MakeSessionStart(flags.session, files);
  ActivationMap map = MapOf(std::move(file));

  if (!map.source.empty() && !flags.heart.empty()) {
    throw UsageError("--heart needs a bare chamber, and this map has times of its own");
  }
  if (!map.source.empty() && flags.informed && !HasChanges(ChosenNoise(flags))) {
    throw UsageError(
        "--informed needs a simulated heart, a move or a slip; give --ecg-onset or --cycle-length");
  }
  if (GivesOwnSurface(flags) && map.mesh.triangles.empty()) {
    throw std::runtime_error("--with-anatomy needs a map with triangles; try --anatomy FILE");
  }
  return {std::move(map), std::move(start)};
}

Experiment::Experiment(const ExperimentFlags& flags)
    : flags_(flags),
      noise_(ChosenNoise(flags)),
      protocol_(ChosenProtocol(flags)),
      inputs_(Load(flags)),
      connection_(flags.connection) {}

std::string Experiment::map_name() const {
  if (flags_.map_path.empty()) {
    return "the built-in " + (flags_.chamber.empty() ? "ventricle" : flags_.chamber);
  }
  const std::string name = std::filesystem::path(flags_.map_path).filename();
  return Printable(name.empty() ? flags_.map_path : name);
}

std::string Experiment::heart_name() const {
  if (measured()) return "measured";
  return flags_.heart.empty() ? "focus" : flags_.heart;
}

bool Experiment::has_anatomy() const {
  return GivesOwnSurface(flags_) || inputs_.start.request.has_anatomy();
}

std::string Experiment::Description() const {
  std::string text =
      fmt::format("{} {}, searched {} anatomy",
                  measured() ? "The earliest site of" : Describe(ChosenHeart(flags_)) + " in",
                  map_name(), has_anatomy() ? "with" : "without");
  text += DescribeShell(noise_);
  if (flags_.catheter != "tip") text += ", by a " + flags_.catheter + " catheter";
  text += Describe(protocol_);
  if (flags_.informed && !measured() && protocol_.beats != simulation::Beats::kPaced) {
    text += ".\nThe search is told the ECG onset, or a tachycardia's cycle length";
  }
  if (HasChanges(noise_)) {
    text += fmt::format(".\nThe search is {} when the patient moves or the reference changes",
                        flags_.informed ? "told" : "not told");
  }
  return text + ".\nNoise: " + Describe(noise_) + '.';
}

Case Experiment::MakeCase(std::uint64_t seed) const {
  Case made{measured() ? inputs_.map
                       : simulation::SimulateHeart(inputs_.map.mesh, ChosenHeart(flags_), seed),
            seed};
  if (protocol_.beats != simulation::Beats::kTimed && !made.map.myocardium) {
    throw UsageError(fmt::format("--beats {} needs a simulated focus, and {} has no ECG to match",
                                 flags_.beats, measured() ? "a measured map" : "a re-entry"));
  }
  return made;
}

SessionStart Experiment::StartOf(const Case& given, v1::Strategy strategy) const {
  SessionStart start = inputs_.start;
  v1::CreateSessionRequest& request = start.request;
  if (request.label().empty()) {
    request.set_label(fmt::format("Simulation, {}, seed {}", ToText(strategy), given.seed));
  }
  if (GivesOwnSurface(flags_)) {
    *request.mutable_anatomy() =
        wire::ToWire(simulation::KnownShell(given.map, noise_, given.seed));
  }
  v1::SessionOptions& options = *request.mutable_options();
  options.set_strategy(strategy);
  if (!flags_.informed) return start;
  // --ecg-onset and --cycle-length come first, so that a wrong value can be tried.
  if (given.map.ecg_onset_lat_ms && !options.has_ecg_onset_lat_ms()) {
    options.set_ecg_onset_lat_ms(*given.map.ecg_onset_lat_ms);
  }
  if (given.map.cycle_length_ms && !options.has_cycle_length_ms()) {
    options.set_cycle_length_ms(*given.map.cycle_length_ms);
  }
  return start;
}

Experiment::Run Experiment::Search(
    const Case& given, v1::Strategy strategy,
    const std::function<void(const simulation::Search&)>& on_step) const {
  client::Session session = StartSession(connection_.client(), StartOf(given, strategy));
  return CloseAfter(session, [&] {
    std::optional<LiveCatheter> live;
    if (on_step && flags_.connection.view) {
      connection_.ShowPage(session.id());
      for (int i = 0; i < kLeadInPaces; ++i) connection_.Pace();
      live.emplace(connection_.client().TrackCatheter(session.id()), flags_.connection.pace_s);
    }
    const auto guide = [&](Update update) {
      if (live) live->GlideTo(Electrodes(update));
      ThrowIfInterrupted();
      if (!flags_.informed) update.reference_changed = update.frame_moved = false;
      return wire::FromWire(session.Apply(update).proposal());
    };
    return Run{session.id(),
               simulation::RunLabSearch(given.map, noise_, given.seed, guide, on_step, protocol_)};
  });
}

Scene Experiment::SceneOf(const Case& given, v1::Strategy strategy,
                          const simulation::Search& search) const {
  Scene scene;
  scene.title = fmt::format("One search: {}, seed {}", ToText(strategy), given.seed);
  scene.caption = Description() + '\n' + Ending(search);
  scene.wall = given.map.mesh;
  scene.lat_ms = given.map.lat_ms;
  const v1::CreateSessionRequest& request = inputs_.start.request;
  if (request.has_axes()) scene.up = wire::FromWire(request.axes().superior());
  scene.zones = inputs_.start.zones;
  scene.advice = wire::ToWire(LatestAdvice(search));
  scene.truth = SourceCentre(given.map.source);
  if (search.changes.move) FollowThePatient(*search.changes.move, scene);
  AddEvidence(search, scene);
  return scene;
}

}  // namespace nexttouch::cli
