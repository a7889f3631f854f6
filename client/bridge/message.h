#pragma once

#include <cstddef>
#include <cstdint>
#include <set>
#include <stdexcept>
#include <string>
#include <string_view>

namespace nexttouch::bridge {

// A header, and an element of a TDATA, hold no more of a name.
inline constexpr std::size_t kNameBytes = 20;

// One OpenIGTLink message as it came in. Its names are safe to print.
struct Message {
  [[nodiscard]] bool IsFrom(std::string_view name) const {
    return device == name || device == name.substr(0, kNameBytes);
  }

  std::string type{};
  std::string device{};
  std::uint64_t timestamp = 0;         // Seconds in the upper half, and their fraction. 0 is none.
  std::string content{};               // The body, less what header version 2 puts round it.
  bool tracked = true;                 // False where the sender marks a pose as not to be trusted.
  std::set<std::string> lost_tools{};  // The elements of a TDATA that it marks so.

  // Why it cannot be read, if so. Bytes that make no message come as one with only this.
  std::string fault{};
};

// A message whose content breaks its format or a rule of the bridge.
class BadMessage : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace nexttouch::bridge
