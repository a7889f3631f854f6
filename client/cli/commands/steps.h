#pragma once

// The running log that replay and stream print.

#include <optional>

#include "client/feed/requests.h"

namespace nexttouch::cli {

// Gives the request as the server recorded it, and its proposal. A rejection is reported on
// standard error and gives nothing.
std::optional<v1::Step> SendStep(client::Session& session, const v1::GuideRequest& request);

// On one line.
void PrintStep(const v1::Step& step, bool json);

}  // namespace nexttouch::cli
