#pragma once

// Between the API's messages and the core's types.

#include "nexttouch/core/mesh.h"
#include "nexttouch/core/options.h"
#include "nexttouch/core/proposal.h"
#include "nexttouch/core/touch.h"
#include "nexttouch/v1/guidance.pb.h"

namespace nexttouch::wire {

v1::Point ToWire(Point point);
v1::Touch ToWire(const Touch& touch);
v1::Anatomy ToWire(const Mesh& mesh);
v1::SessionOptions ToWire(const Options& options);
v1::Proposal ToWire(const Proposal& proposal);
v1::Zone ToWire(const Zone& zone);
v1::Pace ToWire(const Pace& pace);
v1::Lesion ToWire(const Lesion& lesion);
v1::PatientAxes ToWire(const PatientAxes& axes);
// Leaves session_id and sequence unset.
v1::GuideRequest ToWire(const Update& update);

Point FromWire(const v1::Point& point);
Motion FromWire(const v1::Motion& motion);
Proposal FromWire(const v1::Proposal& proposal);

// These throw InvalidInput for what the core's types cannot hold, such as a missing field or an
// unknown strategy. The core checks the values.
Mesh FromWire(const v1::Anatomy& anatomy);
Options FromWire(const v1::SessionOptions& options);
Touch FromWire(const v1::Touch& touch);
Zone FromWire(const v1::Zone& zone);
Pace FromWire(const v1::Pace& pace);
Lesion FromWire(const v1::Lesion& lesion);
PatientAxes FromWire(const v1::PatientAxes& axes);
// Ignores the ids of what the request adds, so it reads a recorded request too.
Update FromWire(const v1::GuideRequest& request);

}  // namespace nexttouch::wire
