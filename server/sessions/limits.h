#pragma once

// How much the server takes. docs/running.md states each limit; the core checks the values.

#include <cstddef>
#include <string>
#include <string_view>

#include "nexttouch/core/invalid_input.h"
#include "nexttouch/v1/guidance.pb.h"

namespace nexttouch::server {

inline constexpr int kMaxMessageBytes = 64 << 20;
// For any label, a chamber's name and an idempotency key.
inline constexpr std::size_t kMaxLabelBytes = 256;
inline constexpr std::size_t kMaxVertices = 1'000'000;
inline constexpr std::size_t kMaxTriangles = 2'500'000;
inline constexpr std::size_t kMaxChambers = 64;
// Only so many meshes above this size are set up at once.
inline constexpr std::size_t kLargeMeshVertices = 100'000;
// An entry is a touch, a zone, a pace or a lesion, or a correction or withdrawal of one. A request
// with none of these counts as one.
inline constexpr std::size_t kMaxEntriesInRequest = 4'096;
inline constexpr std::size_t kMaxEntriesInSession = 250'000;
inline constexpr std::size_t kMaxStandingZones = 1'024;
inline constexpr std::size_t kMaxStandingPaces = 4'096;
inline constexpr std::size_t kMaxStandingLesions = 512;
inline constexpr std::size_t kMaxLiveElectrodes = 1'024;
inline constexpr std::size_t kMaxMapsInHand = 64;  // Being fitted, or waiting their turn.
inline constexpr std::size_t kDefaultPageSize = 100;
inline constexpr std::size_t kMaxPageSize = 1'000;

// The limits that depend on the machine, and so are flags.
struct Capacity {
  std::size_t sessions = 1'000;
  std::size_t streams = 1'000;
  std::size_t watchers = 250;
  std::size_t large_setups = 4;
};

// What a session holds, of all that is limited.
struct Holdings {
  std::size_t entries = 0;
  std::size_t zones = 0;
  std::size_t paces = 0;
  std::size_t lesions = 0;
};

class LimitExceeded : public InvalidInput {
 public:
  using InvalidInput::InvalidInput;
};

std::size_t CountEntries(const v1::GuideRequest& request);
std::size_t CountVertices(const v1::Anatomy& anatomy);

// These throw LimitExceeded, naming the limit.
void RequireWithinLimits(const v1::CreateSessionRequest& request);
void RequireWithinLimits(const v1::GuideRequest& request, const Holdings& before);
void RequireWithinLimits(const v1::CatheterPosition& position);

// Throws InvalidInput for an empty one.
std::string RequireId(const std::string& session_id);

// Throws the Error of a full server, which names the flag to raise, if there is one.
[[noreturn]] void ThrowFull(std::size_t limit, std::string_view things, std::string_view flag);

v1::GetServerInfoResponse DescribeServer(const Capacity& capacity);

}  // namespace nexttouch::server
