#pragma once

// The running log that replay and stream print.

#include <optional>
#include <span>

#include "nexttouch/client/session.h"
#include "nexttouch/formats/recording.h"

namespace nexttouch::cli {

v1::GuideRequest ToRequest(std::span<const formats::RecordedTouch> beat);

// Gives the request as the server recorded it, and its proposal. A rejection is reported on
// standard error and gives nothing.
std::optional<v1::Step> SendStep(client::Session& session, const v1::GuideRequest& request);

// On one line.
void PrintStep(const v1::Step& step, bool json);

// Both of those.
std::optional<v1::Step> SendAndPrint(client::Session& session, const v1::GuideRequest& request,
                                     bool json);

}  // namespace nexttouch::cli
