#include "client/cli/experiment/experiment.h"

#include <fmt/core.h>

#include <filesystem>
#include <utility>

#include "client/cli/input.h"
#include "client/cli/interrupt.h"
#include "client/cli/output.h"
#include "nexttouch/simulation/chambers.h"
#include "nexttouch/wire/convert.h"

namespace nexttouch::cli {
namespace {

using simulation::ActivationMap;

constexpr int kLeadInPaces = 4;  // Time to open the page before the search starts.

std::string MapName(const ExperimentFlags& flags) {
  if (flags.map_path.empty()) {
    return "the built-in " + (flags.chamber.empty() ? "ventricle" : flags.chamber);
  }
  const std::string name = std::filesystem::path(flags.map_path).filename();
  return Printable(name.empty() ? flags.map_path : name);
}

ActivationMap LoadMap(const ExperimentFlags& flags) {
  if (flags.map_path.empty()) {
    return {flags.chamber == "atrium" ? simulation::Atrium() : simulation::Ventricle(), {}, {}};
  }
  if (!flags.chamber.empty()) throw UsageError("give --map or --chamber, not both");

  formats::Recording file = ReadAndReport(flags.map_path, formats::Need::kMap, flags.read);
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

simulation::Noise MakeNoise(const ExperimentFlags& flags) {
  simulation::Noise preset;
  if (flags.noise == "noisy") preset = simulation::kNoisy;
  if (flags.noise == "harsh") preset = simulation::kHarsh;
  return {.lat_ms = flags.lat_noise_ms.value_or(preset.lat_ms),
          .position_mm = flags.position_noise_mm.value_or(preset.position_mm),
          .steering_mm = flags.steering_error_mm.value_or(preset.steering_mm),
          .outlier_share = flags.outlier_share.value_or(preset.outlier_share),
          .stray_share = flags.stray_share.value_or(preset.stray_share)};
}

v1::CreateSessionRequest MakeRequest(const ExperimentFlags& flags, const Mesh& surface) {
  if (!flags.with_anatomy) return MakeSessionRequest(flags.session, flags.read);
  if (!flags.session.anatomy_path.empty()) {
    throw UsageError("give --anatomy or --with-anatomy, not both");
  }
  if (surface.triangles.empty()) {
    throw std::runtime_error("--with-anatomy needs a map with triangles; try --anatomy FILE");
  }
  v1::CreateSessionRequest request = MakeSessionRequest(flags.session, flags.read);
  *request.mutable_anatomy() = wire::ToWire(surface);
  return request;
}

std::string Describe(const simulation::Noise& noise) {
  std::string text;
  const auto add = [&](const char* name, double level, const char* unit) {
    if (level > 0) text += fmt::format("{}{} {:g}{}", text.empty() ? "" : ", ", name, level, unit);
  };
  add("LAT", noise.lat_ms, " ms");
  add("position", noise.position_mm, " mm");
  add("steering", noise.steering_mm, " mm");
  add("false readings", 100 * noise.outlier_share, "%");
  add("advice ignored", 100 * noise.stray_share, "%");
  return text.empty() ? "none" : text;
}

std::string Touches(std::size_t count) {
  return fmt::format("{} touch{}", count, count == 1 ? "" : "es");
}

}  // namespace

void DeclareExperimentFlags(const Flags& command, ExperimentFlags& experiment,
                            StrategyFlag strategy) {
  Flags flags = command.Section("Case");
  flags.Add("--map", experiment.map_path, "A map to search; a bare chamber gets a simulated focus")
      .Placeholder("FILE");
  flags.Add("--chamber", experiment.chamber, "A built-in chamber instead (default: ventricle)")
      .OneOf({"ventricle", "atrium"});
  flags.Add("--seed", experiment.seed, "Picks the focus, the start and the noise");
  flags.Add("--with-anatomy", experiment.with_anatomy, "Give the session the map's own surface");

  flags = command.Section("Noise");
  flags.Add("--noise", experiment.noise, "A preset, which the flags below override")
      .OneOf({"clean", "noisy", "harsh"});
  flags.Add("--lat-noise", experiment.lat_noise_ms, "Standard deviation of a reading's LAT")
      .Placeholder("MS")
      .Within(0, 100);
  flags.Add("--position-noise", experiment.position_noise_mm, "Of its position, on each axis")
      .Placeholder("MM")
      .Within(0, 100);
  flags.Add("--steering-error", experiment.steering_error_mm, "Of the operator's aim, on each axis")
      .Placeholder("MM")
      .Within(0, 100);
  flags.Add("--outliers", experiment.outlier_share, "Share of readings off by 15 to 40 ms")
      .Placeholder("0..1")
      .Within(0, 1);
  flags.Add("--stray", experiment.stray_share, "Share of touches that ignore the advice")
      .Placeholder("0..1")
      .Within(0, 1);

  DeclareSessionFlags(command, experiment.session, strategy);
  DeclareReadFlags(command, experiment.read);
  DeclareConnectionFlags(command, experiment.connection);
}

Experiment::Experiment(const ExperimentFlags& flags)
    : map_name_(MapName(flags)),
      map_(LoadMap(flags)),
      noise_(MakeNoise(flags)),
      request_(MakeRequest(flags, map_.mesh)),
      connection_(flags.connection) {}

std::string Experiment::Description() const {
  return fmt::format("{} {}, searched {} anatomy.\nNoise: {}.",
                     measured() ? "The earliest site of" : "A simulated focus in", map_name_,
                     has_anatomy() ? "with" : "without", Describe(noise_));
}

Case Experiment::MakeCase(std::uint64_t seed) const {
  return {measured() ? map_ : simulation::SimulateFocus(map_.mesh, seed), seed};
}

Experiment::Run Experiment::Search(
    const Case& given, v1::Strategy strategy,
    const std::function<void(const simulation::Search&)>& on_step) const {
  v1::CreateSessionRequest request = request_;
  request.mutable_options()->set_strategy(strategy);
  if (request.label().empty()) {
    request.set_label(fmt::format("Simulation, {}, seed {}", ToText(strategy), given.seed));
  }
  client::Session session = connection_.client().CreateSession(request);
  if (on_step) connection_.ShowPage(session.id());

  const auto guide = [&](const std::vector<Touch>& touches) {
    ThrowIfInterrupted();
    if (on_step) connection_.Pace();
    v1::GuideRequest beat;
    for (const Touch& touch : touches) *beat.add_touches() = client::MakeTouch(touch);
    return wire::FromWire(session.Send(std::move(beat)).proposal());
  };
  return CloseAfter(session, [&] {
    for (int i = 0; on_step && i < kLeadInPaces; ++i) connection_.Pace();
    return Run{session.id(), simulation::RunSearch(given.map, noise_, given.seed, guide, on_step)};
  });
}

v1::Strategy ChosenStrategy(const ExperimentFlags& flags) {
  return flags.session.strategy.empty() ? wire::ToWire(Options{}).strategy()
                                        : StrategyNamed(flags.session.strategy);
}

std::string Ending(const simulation::Search& search) {
  const simulation::SearchStep& last = search.steps.back();
  const std::string reach =
      search.reached_at
          ? fmt::format("Reached the source in {} ({:.1f} mm from it).",
                        Touches(*search.reached_at), search.steps[*search.reached_at].distance_mm)
          : fmt::format("Gave up after {}, none within {} mm of the source.",
                        Touches(search.steps.size() - 1), simulation::kReachMm);
  if (search.located_at) {
    const simulation::SearchStep& finding = search.steps[*search.located_at];
    return fmt::format("{}\nLocated after {}: error {:.1f} mm, 95% radius {:.1f} mm.", reach,
                       Touches(*search.located_at), finding.error_mm, finding.proposal.radius95_mm);
  }
  if (last.proposal.radius95_mm == 0) {
    return fmt::format(
        "{}\nThis strategy cannot tell when it is done. Its earliest reading has an "
        "error of {:.1f} mm.",
        reach, last.error_mm);
  }
  return fmt::format("{}\nNot located: error {:.1f} mm, 95% radius {:.1f} mm. {}", reach,
                     last.error_mm, last.proposal.radius95_mm, Printable(last.proposal.reason));
}

}  // namespace nexttouch::cli
