#pragma once

// A session's last map, and the picture of it.

#include "client/cli/export/record.h"
#include "client/cli/picture/picture.h"

namespace nexttouch::cli {

inline constexpr const char* kStaleAnatomy =
    "The anatomy is where it was before a move whose size is not known.";

// On a surface that is in the frame of the last advice, unless `is_stale`.
struct LastMap {
  LastMap(const client::Client& client, const Record& record);

  v1::GetMapResponse map;
  bool is_stale = false;
};

// Everything where it now is. The record must have been fetched with its anatomy.
Scene SceneOf(const Record& record, const LastMap& last);

}  // namespace nexttouch::cli
