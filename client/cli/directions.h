#pragma once

// Directions in the patient's words.

#include <string>

#include "nexttouch/core/point.h"
#include "nexttouch/core/touch.h"

namespace nexttouch::cli {

// By its main parts, the largest first: "rightward and anterior". Empty for no direction.
std::string DirectionText(Point direction, const PatientAxes& axes);

// The side of a thing that faces that way: "right anterior".
std::string SideText(Point direction, const PatientAxes& axes);

}  // namespace nexttouch::cli
