#include "client/cli/experiment/case_flags.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <string_view>

#include "client/cli/input.h"
#include "client/cli/output.h"
#include "nexttouch/wire/convert.h"

namespace nexttouch::cli {
namespace {

using simulation::Beats;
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

constexpr auto kBeats = std::to_array<Choice<Beats>>(
    {{"timed", Beats::kTimed}, {"paced", Beats::kPaced}, {"rare", Beats::kRare}});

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
  std::optional<Beats> idle_with{};  // The beats on which it has no effect.
};

constexpr auto kLevels = std::to_array<Level>({
    {"--lat-noise", &Noise::lat_ms, "ms", "LAT", "Standard deviation of a touch's LAT",
     Beats::kPaced},
    {"--position-noise", &Noise::position_mm, "mm", "position", "Of its position, on each axis"},
    {"--steering-error", &Noise::steering_mm, "mm", "steering",
     "Of the operator's aim, on each axis"},
    {"--jitter", &Noise::jitter_ms, "ms", "jitter", "Of the reference, from beat to beat",
     Beats::kPaced},
    {"--breathing", &Noise::breathing_mm, "mm", "breathing", "How far the heart moves each way"},
    {"--outliers", &Noise::outlier_share, "%", "false readings",
     "Share of touches off by 15 to 40 ms", Beats::kPaced},
    {"--floating", &Noise::floating_share, "%", "floating", "Share of electrodes off the wall",
     Beats::kPaced},
    {"--stray", &Noise::stray_share, "%", "advice ignored",
     "Share of beats that ignore the advice"},
    {"--bumped", &Noise::bumped_share, "%", "bumped", "Share of beats that the catheter sets off",
     Beats::kPaced},
    {"--rival", &Noise::rival_share, "%", "second focus", "Share of beats from a second focus",
     Beats::kPaced},
    {"--move", &Noise::move_mm, "mm", "one move of about", "About how far the patient moves, once"},
    {"--slip", &Noise::slip_ms, "ms", "one change of reference of about",
     "About how much the reference changes, once", Beats::kPaced},
    {"--swelling", &Noise::swelling_mm, "mm", "swollen anatomy",
     "About how far the anatomy lies outside the wall"},
    {"--ecg-noise", &Noise::ecg_noise_share, "%", "paced ECG",
     "Noise in each lead of a pace, as a share of its size", Beats::kTimed},
    {"--miscapture", &Noise::miscapture_share, "%", "miscaptured",
     "Share of paces that capture 10 to 30 mm away", Beats::kTimed},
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

void RefuseIf(bool idle, const std::string& flag, const ExperimentFlags& flags) {
  if (idle) throw UsageError(flag + " has no effect with --beats " + flags.beats);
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
  flags.Add("--beats", experiment.beats, "Read times, pace, or pace between rare timed beats")
      .OneOf(Names(kBeats));
  flags.Add("--burns", experiment.burns, "Burn at each finding until a cure, up to this often")
      .Within(0, 10);
  flags.Add("--lesion-radius", experiment.lesion_radius_mm, "How far a burn reaches (default: 4)")
      .Placeholder("MM")
      .Within(0.1, 20);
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

simulation::Protocol ChosenProtocol(const ExperimentFlags& flags) {
  simulation::Protocol protocol{Named(kCatheters, flags.catheter), Named(kBeats, flags.beats),
                                flags.burns};
  protocol.lesion_radius_mm = flags.lesion_radius_mm.value_or(protocol.lesion_radius_mm);
  return protocol;
}

Noise ChosenNoise(const ExperimentFlags& flags) {
  Noise noise = Named(kLabs, flags.noise);
  for (const Level& level : kLevels) {
    const std::optional<double> given = flags.levels.at(level.flag);
    const bool idle = level.idle_with == Named(kBeats, flags.beats);
    RefuseIf(idle && given, level.flag, flags);
    noise.*level.member = idle ? 0 : given.value_or(noise.*level.member);
  }
  if (flags.shell_mm) noise.shell_mm = flags.shell_mm;
  if (!flags.skin.empty()) noise.skin = Named(kSkins, flags.skin);
  return noise;
}

bool NeedsPosterior(const simulation::Protocol& protocol) {
  return protocol.beats != Beats::kTimed || protocol.max_burns > 0;
}

void CheckProtocol(const ExperimentFlags& flags, v1::Strategy strategy) {
  const simulation::Protocol protocol = ChosenProtocol(flags);
  if (flags.lesion_radius_mm && flags.burns == 0) throw UsageError("--lesion-radius needs --burns");
  if (strategy != v1::STRATEGY_POSTERIOR && NeedsPosterior(protocol)) {
    throw UsageError(fmt::format("{} needs the posterior strategy, as {} uses no paces or lesions",
                                 flags.burns > 0 ? "--burns" : "--beats " + flags.beats,
                                 ToText(strategy)));
  }
  if (protocol.beats != Beats::kPaced) return;
  RefuseIf(protocol.catheter != Catheter::kTip, "--catheter " + flags.catheter, flags);
  RefuseIf(flags.noise == "rival" || flags.noise == "slipped", "--noise " + flags.noise, flags);
  RefuseIf(flags.informed && ChosenNoise(flags).move_mm == 0, "without a move, --informed", flags);
  RefuseIf(flags.session.ecg_onset_lat_ms.has_value(), "--ecg-onset", flags);
  RefuseIf(flags.session.cycle_length_ms.has_value(), "--cycle-length", flags);
}

v1::Strategy ChosenStrategy(const ExperimentFlags& flags) {
  return flags.session.strategy.empty() ? wire::ToWire(Options{}).strategy()
                                        : StrategyNamed(flags.session.strategy);
}

std::string Describe(Heart heart) {
  return std::ranges::find(kHearts, heart, &Choice<Heart>::value)->description;
}

std::string Describe(const simulation::Protocol& protocol) {
  std::string text;
  if (protocol.beats == Beats::kPaced)
    text = ".\nThe arrhythmia is too rare to time, so sites are paced";
  if (protocol.beats == Beats::kRare) {
    text = fmt::format(
        ".\nThe arrhythmia is rare, so about one beat in {:g} is timed, and the rest are paced",
        1 / simulation::kRareTimedShare);
  }
  if (protocol.max_burns == 0) return text;
  return text +
         fmt::format(".\nThe simulated operator burns {:g} mm round each finding, in at most {}",
                     protocol.lesion_radius_mm, Count(protocol.max_burns, "burn"));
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
