#pragma once

// Made-up chambers of adult size, each one piece with vertices about 1 mm apart.

#include "nexttouch/core/mesh.h"
#include "nexttouch/core/touch.h"

namespace nexttouch::simulation {

// A left ventricle with two papillary muscles, open at the mitral and aortic valves.
Mesh Ventricle();

// A left atrium with an appendage, open at the mitral valve and four pulmonary veins.
Mesh Atrium();

// Roughly how each would lie in a patient.
PatientAxes VentricleAxes();
PatientAxes AtriumAxes();

}  // namespace nexttouch::simulation
