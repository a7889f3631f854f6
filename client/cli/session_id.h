#pragma once

#include <string>

#include "nexttouch/client/client.h"

namespace nexttouch::cli {

// The id of the one session that `given` names: a whole id, or its first 8 characters or more, as
// the page shows it. Throws if there is none, or more than one.
std::string FullSessionId(const client::Client& client, const std::string& given);

}  // namespace nexttouch::cli
