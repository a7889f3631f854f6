#pragma once

// One function for each Heart. A focus fires at kFiresMs.

#include "client/simulation/src/wall.h"
#include "nexttouch/simulation/activation_map.h"

namespace nexttouch::simulation {

// focus.cc
ActivationMap PlainFocus(const Wall& wall, Random& random);
ActivationMap FocusBesideBlock(const Wall& wall, Random& random);
ActivationMap DeepFocus(const Wall& wall, Random& random);
ActivationMap FocusUnderNet(const Wall& wall, Random& random);
ActivationMap RoughFocus(const Wall& wall, Random& random);
ActivationMap WrappedFocus(const Wall& wall, Random& random);

// reentry.cc
ActivationMap ScarCircuit(const Wall& wall, Random& random);
ActivationMap PaintedCircuit(const Wall& wall, Random& random);
ActivationMap TurningWave(const Wall& wall, Random& random);

// neighbour.cc
ActivationMap FocusNextDoor(const Wall& wall, Random& random);
ActivationMap FocusOutOfReach(const Wall& wall, Random& random);

}  // namespace nexttouch::simulation
