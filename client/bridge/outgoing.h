#pragma once

// What the bridge sends, as bytes. All has header version 1, which every peer reads.

#include <cstdint>
#include <string>

#include "client/bridge/advice.h"

namespace nexttouch::bridge {

// The target, the source, any moved zones and the status, in that order.
std::string PackAdvice(const Advice& advice);

// The status that says that the last advice is out of date.
std::string PackWaiting();

// `timestamp` is that of the message that it answers.
std::string PackReceipt(const std::string& text, std::uint64_t timestamp);

// A tracking server sends no TDATA until it is asked to.
std::string PackStartTracking();

}  // namespace nexttouch::bridge
