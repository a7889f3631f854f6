#pragma once

// Sends a script's requests. A terminal is shown how far that has come.

#include <cstddef>
#include <functional>

#include "client/cli/commands/script.h"

namespace nexttouch::cli {

// One by one. `on_step` sees each that the server took. Returns how many those were.
std::size_t Play(const Script& script, client::Session& session,
                 const std::function<void(const v1::Step&)>& on_step = {});

// The same, but a finished map goes in as few requests as the server allows.
std::size_t PlayAtOnce(const Script& script, const client::Client& client,
                       client::Session& session);

}  // namespace nexttouch::cli
