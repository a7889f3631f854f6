#pragma once

// Rebuilds a session's procedure from its record.

#include <cstdint>
#include <functional>
#include <optional>
#include <string>

#include "nexttouch/core/procedure.h"
#include "server/sessions/quota.h"
#include "server/store/store.h"

namespace nexttouch::server {

// Waits for a place if the mesh is a large one. A procedure under way is never turned away.
Quota::Place AwaitSetUp(Quota& large_setups, std::size_t vertices,
                        const RequireWanted& require_wanted = {});

// A procedure with no step yet, and the one mesh that it is to have.
struct Foundation {
  Procedure procedure;
  std::optional<Mesh> anatomy{};
  std::uint64_t anatomy_sequence = 0;
  Quota::Place place{};  // A large mesh counts as being set up for as long as it is held.
};

// Both of these throw Error, never InvalidInput: the request in hand is not at fault.

// Reads the anatomy that stood after step `sequence`. No earlier one is needed.
Foundation LayFoundation(Store& store, Quota& large_setups, const std::string& id,
                         std::uint64_t sequence, const RequireWanted& require_wanted = {});
// Applies the steps after `after` up to `last`, and shows each to `note`. Of their anatomies only
// the foundation's is applied, and at its own step, as that tells which frame it is in.
void RestoreSteps(Store& store, const std::string& id, std::uint64_t after, std::uint64_t last,
                  Foundation& foundation, const std::function<void(const v1::Step&)>& note = {});

}  // namespace nexttouch::server
