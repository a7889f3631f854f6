#pragma once

// What a person can type at the prompt of `stream`.

#include <string>

#include "client/feed/feed.h"
#include "nexttouch/formats/read.h"

namespace nexttouch::cli {

void ShowPromptHelp();

// Returns whether to go on. Each line stands alone, so that no slip of the hand ends the run or
// colours the next line.
bool ObeyTypedLine(feed::Feed& feed, const std::string& line, const formats::ReadOptions& options);

}  // namespace nexttouch::cli
