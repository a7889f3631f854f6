#pragma once

// What the bridge sends, as bytes. All but the greeting has header version 1, which every peer
// reads.

#include <cstdint>
#include <string>

#include "client/bridge/advice.h"

namespace nexttouch::bridge {

// The target, the source, any moved zones, next pace and lesions, and the status, in that order.
std::string PackAdvice(const Advice& advice);

// The status that says that the last advice is out of date.
std::string PackWaiting();

// `timestamp` is that of the message that it answers.
std::string PackReceipt(const std::string& text, std::uint64_t timestamp);

// What a tracking server must hear before it sends poses, and says which of them are valid.
std::string PackGreeting();

}  // namespace nexttouch::bridge
