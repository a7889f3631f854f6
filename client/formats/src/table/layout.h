#pragma once

#include <array>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "client/formats/src/table/cells.h"
#include "nexttouch/formats/read.h"

namespace nexttouch::formats {

// Where a table keeps what.
struct Layout {
  static constexpr std::size_t kAbsent = std::string::npos;

  // A column of yes and no that says which rows count.
  struct Flag {
    std::size_t column = 0;
    bool keeps = true;  // As "valid" does, and "deleted" does not.
    std::string name;
  };

  // Why the flags rule a row out. Empty if they do not.
  [[nodiscard]] std::string FlagObjection(const Cells& cells) const;

  // Whether `line` has a number for each of x, y, z and LAT.
  [[nodiscard]] bool Fits(std::string_view line) const;

  char separator = ',';
  std::size_t width = 0;
  std::array<std::size_t, 4> columns{};  // Of x, y, z and LAT.
  std::array<std::string, 4> units{};    // Of the same, where stated.
  std::size_t label = kAbsent;
  std::size_t beat = kAbsent;
  std::size_t action = kAbsent;  // In a session's own record.
  std::vector<Flag> flags{};
};

// The layout that `line` gives if it is a header. If it only comes near, `complaint` says what is
// missing. Throws ReadError for a header that can be read in two ways.
std::optional<Layout> LayoutFromHeader(std::string_view line, std::string_view lat_name,
                                       std::string& complaint);

// The layout of ReadOptions::columns, with no separator yet. Throws ReadError.
Layout LayoutFromList(std::string_view columns);

// `layout` with the separator that makes `line` a row of it, if there is one.
std::optional<Layout> WithSeparatorOf(std::string_view line, Layout layout);

}  // namespace nexttouch::formats
