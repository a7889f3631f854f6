#pragma once

#include <gmock/gmock.h>

#include <string>
#include <vector>

#include "nexttouch/client/client.h"

namespace nexttouch::client {

inline std::vector<v1::Touch> Beat(double lat_ms) { return {MakeTouch({{lat_ms, 0, 0}, lat_ms})}; }

// Matches a function that throws such an Error.
inline auto Fails(ErrorCode code, const std::string& text = "") {
  return testing::Throws<Error>(
      testing::AllOf(testing::Property(&Error::code, code),
                     testing::Property(&Error::what, testing::HasSubstr(text))));
}

}  // namespace nexttouch::client
