#pragma once

// A feed that prints what comes back, and says what it has not sent.

#include "client/cli/session_flags.h"
#include "client/feed/feed.h"

namespace nexttouch::cli {

feed::Feed OpenFeed(const client::Client& client, client::Session& session, bool json);

// Sends the zones, ECG onset, cycle length and axes of `start` where the session's differ.
void Restate(feed::Feed& feed, const SessionStart& start);

// Throws formats::ReadError, and sends nothing, if the numbers are in doubt.
void PassOn(feed::Feed& feed, const formats::Recording& gained);

// "3 touches and 1 pace", or "nothing".
std::string StandingText(const feed::Holdings& holdings);

}  // namespace nexttouch::cli
