#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "client/formats/src/table/cells.h"

namespace nexttouch::formats {

// Where a table keeps what.
struct Layout {
  // What a column is for. Every table has x, y and z, and one of kMeasured.
  enum Role : std::uint8_t {
    kX,
    kY,
    kZ,
    kLat,
    kLabel,
    kBeat,
    kTag,
    kType,
    kAction,  // This and the next are in a session's own record.
    kValue,
    kAcquired,
    kContact,
    kForce,
    kMatch,
    kLatSd,
    kCycleLength,
    kWindowStart,
    kWindowEnd,
    kReferenceChanged,
    kFrameMoved,
    kPaceMatch,
    kLesionRadius,
    kRoleCount,
  };
  static constexpr std::array kRequired{kX, kY, kZ, kLat};
  static constexpr std::array kMeasured{kLat, kPaceMatch, kLesionRadius};

  struct Column {
    std::size_t index = std::string::npos;
    std::string name{};
    std::string unit{};  // Where stated.
  };

  // A column of yes and no that says which rows count.
  struct Flag {
    Column column;
    bool keeps = true;  // As "valid" does, and "deleted" does not.
  };

  // Empty where the table or the row has no such cell.
  [[nodiscard]] std::string_view Cell(const Cells& cells, Role role) const {
    return CellAt(cells, columns[role].index);
  }

  [[nodiscard]] bool Has(Role role) const { return !columns[role].name.empty(); }

  // How many of x, y, z and LAT have a number in `line`. Any of kMeasured counts as LAT.
  [[nodiscard]] std::size_t NumbersIn(std::string_view line) const;
  [[nodiscard]] bool Fits(std::string_view line) const {
    return NumbersIn(line) == kRequired.size();
  }

  // Makes room for a first column that the header does not name.
  void AddRowNames();

  char separator = ',';
  std::size_t width = 0;
  std::array<Column, kRoleCount> columns{};
  std::vector<Flag> flags{};
  std::string header{};  // The line that gave all this, if one did.
};

// The layout that `line` gives if it is a header. If it only comes near, `complaint` says what is
// missing. Throws ReadError for a header that can be read in two ways.
std::optional<Layout> LayoutFromHeader(std::string_view line, std::string_view lat_name,
                                       std::string& complaint);

// The layout of ReadOptions::columns, with no separator yet. Throws ReadError.
Layout LayoutFromList(std::string_view columns);

// `layout` with the separator that gives `line` at least so many of its numbers, or a declaration,
// if there is one.
std::optional<Layout> WithSeparatorOf(std::string_view line, Layout layout, std::size_t numbers);

}  // namespace nexttouch::formats
