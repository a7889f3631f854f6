#pragma once

#include "core/src/history.h"

namespace nexttouch {

// Adds the warnings that hold in every strategy: units that look wrong, and a source in a zone.
void AddCommonWarnings(const History& history, Proposal& proposal);

}  // namespace nexttouch
