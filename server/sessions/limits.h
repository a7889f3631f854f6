#pragma once

// How much the server takes. docs/running.md states each limit; the core checks the values.

#include <cstddef>
#include <string_view>

#include "nexttouch/v1/guidance.pb.h"

namespace nexttouch::server {

inline constexpr int kMaxMessageBytes = 64 << 20;
inline constexpr std::size_t kMaxLabelBytes = 256;
inline constexpr std::size_t kMaxVertices = 1'000'000;
inline constexpr std::size_t kMaxTriangles = 2'500'000;
// Only so many meshes above this size are set up at once.
inline constexpr std::size_t kLargeMeshVertices = 100'000;
// An entry is a touch, a correction or a retraction.
inline constexpr std::size_t kMaxEntriesInRequest = 4'096;
inline constexpr std::size_t kMaxEntriesInSession = 250'000;
inline constexpr std::size_t kDefaultPageSize = 100;
inline constexpr std::size_t kMaxPageSize = 1'000;

// The limits that depend on the machine, and so are flags.
struct Capacity {
  std::size_t sessions = 1'000;
  std::size_t streams = 1'000;
  std::size_t watchers = 250;
  std::size_t large_setups = 4;
};

std::size_t CountEntries(const v1::GuideRequest& request);

// These throw InvalidInput, naming the limit.
void RequireWithinLimits(const v1::CreateSessionRequest& request);
void RequireWithinLimits(const v1::GuideRequest& request, std::size_t earlier_entries);

// Throws the Error of a full server, which names the flag to raise.
[[noreturn]] void ThrowFull(std::size_t limit, std::string_view things, std::string_view flag);

}  // namespace nexttouch::server
