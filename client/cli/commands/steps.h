#pragma once

// The running log that replay and stream print.

#include <optional>
#include <span>

#include "nexttouch/client/session.h"
#include "nexttouch/formats/recording.h"

namespace nexttouch::cli {

v1::GuideRequest ToRequest(std::span<const formats::RecordedTouch> beat);

// Sends the request, and prints it with its proposal on one line. A rejection is reported on
// standard error and gives nothing.
std::optional<v1::Step> SendAndPrint(client::Session& session, const v1::GuideRequest& request,
                                     bool json);

}  // namespace nexttouch::cli
