#pragma once

// Many beats in one request, so that a finished map costs a few proposals and not one for each row.

#include <cstddef>
#include <span>
#include <vector>

#include "nexttouch/v1/guidance.pb.h"

namespace nexttouch::cli {

// Requests in order, each of which declares a change, or brings one beat, pace or failed lesion.
using Batch = std::span<const v1::GuideRequest>;

// Cuts them into batches of at most `most_entries` touches, paces and lesions. A declaration is a
// batch of its own, so that it keeps its place. `options` are the session's.
std::vector<Batch> CutIntoBatches(Batch all, const v1::SessionOptions& options,
                                  std::size_t most_entries);

// One request, in which Touch.beat_number keeps the beats apart.
v1::GuideRequest Merged(Batch batch);

}  // namespace nexttouch::cli
