#include "nexttouch/simulation/hearts.h"

#include "client/simulation/src/makers.h"
#include "client/simulation/src/tissue.h"

namespace nexttouch::simulation {
namespace {

constexpr Range kEcgDelayMs{15, 40};  // From the firing of a focus to the start of the ECG.

auto MakerOf(Heart heart) {
  switch (heart) {
    case Heart::kFocus:
      break;
    case Heart::kBlock:
      return FocusBesideBlock;
    case Heart::kDeep:
      return DeepFocus;
    case Heart::kPurkinje:
      return FocusUnderNet;
    case Heart::kRough:
      return RoughFocus;
    case Heart::kWrapped:
      return WrappedFocus;
    case Heart::kCircuit:
      return ScarCircuit;
    case Heart::kReentry:
      return TurningWave;
    case Heart::kTwoChamber:
      return FocusNextDoor;
    case Heart::kOutside:
      return FocusOutOfReach;
    case Heart::kBlurred:
      return PaintedCircuit;
  }
  return PlainFocus;
}

}  // namespace

ActivationMap SimulateHeart(const Mesh& chamber, Heart heart, std::uint64_t seed) {
  Random random(seed, kHeartStream);
  ActivationMap map = MakerOf(heart)(Wall(chamber), random);
  // In a running tachycardia one beat's ECG flows into the next, so no onset can be read.
  if (!map.cycle_length_ms) {
    Random ecg(seed, kEcgStream);
    map.ecg_onset_lat_ms = kFiresMs + Draw(kEcgDelayMs, ecg);
  }
  return map;
}

ActivationMap SimulateFocus(const Mesh& chamber, std::uint64_t seed) {
  return SimulateHeart(chamber, Heart::kFocus, seed);
}

}  // namespace nexttouch::simulation
