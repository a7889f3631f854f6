#include "client/cli/experiment/case_flags.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <string_view>

#include "client/cli/input.h"
#include "nexttouch/wire/convert.h"

namespace nexttouch::cli {
namespace {

using simulation::Catheter;
using simulation::Heart;
using simulation::Noise;
using simulation::Skin;

template <class T>
struct Choice {
  const char* name;
  T value;
  const char* description = "";
};

constexpr auto kHearts = std::to_array<Choice<Heart>>({
    {"focus", Heart::kFocus, "A simulated focus"},
    {"block", Heart::kBlock, "A simulated focus beside a line of block"},
    {"deep", Heart::kDeep, "A simulated focus beneath the surface"},
    {"purkinje", Heart::kPurkinje, "A simulated focus under a Purkinje net"},
    {"rough", Heart::kRough, "A simulated focus amid rough tissue"},
    {"wrapped", Heart::kWrapped, "A simulated focus whose times wrap round"},
    {"circuit", Heart::kCircuit, "A simulated circuit between two scars"},
    {"blurred", Heart::kBlurred, "A painted map of a simulated circuit"},
    {"reentry", Heart::kReentry, "A simulated wave that turns about an axis"},
    {"two-chamber", Heart::kTwoChamber, "A simulated focus next door to a search that starts"},
    {"outside", Heart::kOutside, "A simulated focus next door to a search that stays"},
});

constexpr auto kCatheters = std::to_array<Choice<Catheter>>(
    {{"tip", Catheter::kTip}, {"grid", Catheter::kGrid}, {"star", Catheter::kStar}});

constexpr auto kSkins = std::to_array<Choice<Skin>>(
    {{"none", Skin::kNone}, {"closed", Skin::kClosed}, {"growing", Skin::kGrowing}});

template <class Level>
constexpr Noise NoisyWith(Level Noise::* level, double value) {
  Noise noise = simulation::kNoisy;
  noise.*level = Level(value);
  return noise;
}

constexpr Noise NoisyWith(Skin skin, double shell_mm) {
  Noise noise = NoisyWith(&Noise::shell_mm, shell_mm);
  noise.skin = skin;
  return noise;
}

constexpr auto kLabs = std::to_array<Choice<Noise>>({
    {"clean", {}},
    {"noisy", simulation::kNoisy},
    {"harsh", simulation::kHarsh},
    {"stray", NoisyWith(&Noise::stray_share, 0.25)},
    {"lab", simulation::kLab},
    {"rival", NoisyWith(&Noise::rival_share, 0.3)},
    {"partial", NoisyWith(&Noise::shell_mm, 40)},
    {"closed", NoisyWith(Skin::kClosed, 40)},
    {"growing", NoisyWith(Skin::kGrowing, 25)},
    {"swollen", NoisyWith(&Noise::swelling_mm, 4)},
    {"moved", NoisyWith(&Noise::move_mm, 10)},
    {"slipped", NoisyWith(&Noise::slip_ms, 20)},
});

struct Level {
  const char* flag;
  double Noise::* member;
  std::string_view unit;  // "ms", "mm", or "%" for a share.
  const char* name;
  const char* help;
};

constexpr auto kLevels = std::to_array<Level>({
    {"--lat-noise", &Noise::lat_ms, "ms", "LAT", "Standard deviation of a reading's LAT"},
    {"--position-noise", &Noise::position_mm, "mm", "position", "Of its position, on each axis"},
    {"--steering-error", &Noise::steering_mm, "mm", "steering",
     "Of the operator's aim, on each axis"},
    {"--jitter", &Noise::jitter_ms, "ms", "jitter", "Of the reference, from beat to beat"},
    {"--breathing", &Noise::breathing_mm, "mm", "breathing", "How far the heart moves each way"},
    {"--outliers", &Noise::outlier_share, "%", "false readings",
     "Share of readings off by 15 to 40 ms"},
    {"--floating", &Noise::floating_share, "%", "floating", "Share of electrodes off the wall"},
    {"--stray", &Noise::stray_share, "%", "advice ignored",
     "Share of beats that ignore the advice"},
    {"--bumped", &Noise::bumped_share, "%", "bumped", "Share of beats that the catheter sets off"},
    {"--rival", &Noise::rival_share, "%", "second focus", "Share of beats from a second focus"},
    {"--move", &Noise::move_mm, "mm", "one move of about", "About how far the patient moves, once"},
    {"--slip", &Noise::slip_ms, "ms", "one change of reference of about",
     "About how much the reference changes, once"},
    {"--swelling", &Noise::swelling_mm, "mm", "swollen anatomy",
     "About how far the anatomy lies outside the wall"},
});

template <class Choices>
std::vector<std::string> Names(const Choices& choices) {
  std::vector<std::string> names(choices.size());
  std::ranges::transform(choices, names.begin(), [](const auto& choice) { return choice.name; });
  return names;
}

// No name is the first choice.
template <class Choices>
auto Named(const Choices& choices, const std::string& name) {
  for (const auto& choice : choices) {
    if (choice.name == name) return choice.value;
  }
  return choices.front().value;
}

void DeclareNoiseFlags(Flags flags, ExperimentFlags& experiment) {
  flags.Add("--noise", experiment.noise, "A kind of lab, which the flags below override")
      .OneOf(Names(kLabs));
  for (const Level& level : kLevels) {
    Flag flag = flags.Add(level.flag, experiment.levels[level.flag], level.help);
    if (level.unit == "%") {
      flag.Placeholder("0..1").Within(0, 1);
    } else {
      flag.Placeholder(level.unit == "ms" ? "MS" : "MM").Within(0, 100);
    }
  }
  flags.Add("--shell", experiment.shell_mm, "Give the anatomy only this far from the start")
      .Placeholder("MM")
      .Within(5, 1000);
  flags.Add("--skin", experiment.skin, "Wrap the anatomy in a closed skin, which may grow")
      .OneOf(Names(kSkins));
}

}  // namespace

void DeclareExperimentFlags(const Flags& command, ExperimentFlags& experiment,
                            StrategyFlag strategy) {
  Flags flags = command.Section("Case");
  flags.Add("--map", experiment.map_path, "A map to search; a bare chamber gets a simulated heart")
      .Placeholder("FILE");
  flags.Add("--chamber", experiment.chamber, "A built-in chamber instead (default: ventricle)")
      .OneOf({"ventricle", "atrium"});
  flags.Add("--heart", experiment.heart, "The rhythm and tissue to simulate (default: focus)")
      .OneOf(Names(kHearts));
  flags.Add("--catheter", experiment.catheter, "What follows the advice").OneOf(Names(kCatheters));
  flags.Add("--seed", experiment.seed, "Picks the focus, the start and the noise");
  flags.Add("--with-anatomy", experiment.with_anatomy, "Give the session the map's own surface");
  flags.Add("--informed", experiment.informed,
            "Tell it the ECG onset or cycle length, and of any move or slip");

  DeclareNoiseFlags(command.Section("Noise"), experiment);
  DeclareSessionFlags(command, experiment.session, strategy);
  DeclareReadFlags(command, experiment.read);
  DeclareConnectionFlags(command, experiment.connection);
}

Heart ChosenHeart(const ExperimentFlags& flags) { return Named(kHearts, flags.heart); }

Catheter ChosenCatheter(const ExperimentFlags& flags) { return Named(kCatheters, flags.catheter); }

Noise ChosenNoise(const ExperimentFlags& flags) {
  Noise noise = Named(kLabs, flags.noise);
  for (const Level& level : kLevels) {
    noise.*level.member = flags.levels.at(level.flag).value_or(noise.*level.member);
  }
  if (flags.shell_mm) noise.shell_mm = flags.shell_mm;
  if (!flags.skin.empty()) noise.skin = Named(kSkins, flags.skin);
  return noise;
}

v1::Strategy ChosenStrategy(const ExperimentFlags& flags) {
  return flags.session.strategy.empty() ? wire::ToWire(Options{}).strategy()
                                        : StrategyNamed(flags.session.strategy);
}

std::string Describe(Heart heart) {
  return std::ranges::find(kHearts, heart, &Choice<Heart>::value)->description;
}

std::string Describe(const Noise& noise) {
  std::vector<std::string> parts;
  for (const Level& level : kLevels) {
    const double size = noise.*level.member;
    if (size == 0) continue;
    parts.push_back(level.unit == "%" ? fmt::format("{} {:g}%", level.name, 100 * size)
                                      : fmt::format("{} {:g} {}", level.name, size, level.unit));
  }
  return parts.empty() ? "none" : fmt::format("{}", fmt::join(parts, ", "));
}

std::string DescribeShell(const Noise& noise) {
  const std::string reach =
      noise.shell_mm ? fmt::format(" {:g} mm from the start", *noise.shell_mm) : "";
  switch (noise.skin) {
    case Skin::kNone:
      break;
    case Skin::kClosed:
      return " that is closed off" + reach;
    case Skin::kGrowing:
      return " that is closed off" + reach + ", and grows";
  }
  return noise.shell_mm ? " that ends" + reach : "";
}

std::string NameOf(Skin skin) {
  return std::ranges::find(kSkins, skin, &Choice<Skin>::value)->name;
}

}  // namespace nexttouch::cli
