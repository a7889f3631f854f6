#pragma once

#include <span>
#include <string_view>

namespace nexttouch::page {

struct Asset {
  std::string_view name;
  std::string_view content;
};

// The page's files, which the build embeds.
std::span<const Asset> Assets();

}  // namespace nexttouch::page
