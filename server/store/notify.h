#pragma once

#include <functional>
#include <string>

namespace nexttouch::server {

// Told, in a sentence, of trouble that whoever runs the server must hear of. Called from any
// thread.
using Notify = std::function<void(const std::string&)>;

}  // namespace nexttouch::server
