#pragma once

// What the point tables of EnSite Precision and EnSite X share.

#include <cstdint>
#include <optional>
#include <string_view>

#include "client/formats/src/table/cells.h"
#include "client/formats/src/text.h"

namespace nexttouch::formats {

inline constexpr std::uint32_t kFirstEnsiteXVersion = 10;

// The major version, if the text starts like "Export File Version : 10.0R".
inline std::optional<std::uint32_t> EnsiteVersion(std::string_view head) {
  // A spreadsheet may have put a line above it.
  Lines lines(Trim(head));
  std::string line = Lower(lines.Next().value_or(""));
  if (!Contains(line, "file ")) line = Lower(lines.Next().value_or(""));
  const std::size_t digit = line.find_first_of("0123456789");
  const bool marked = Contains(line, "export file version") ||
                      (Contains(line, "st. jude medical") && Contains(line, "file revision"));
  if (!marked || digit == std::string::npos) return std::nullopt;
  return ParseCount(line.substr(digit, line.find_first_not_of("0123456789", digit) - digit));
}

// EnSite writes commas, but a spreadsheet may have saved the file since.
inline char EnsiteSeparator(std::string_view content) {
  const std::size_t at = content.find_first_of(",;\t", content.find("oving x"));
  return at == std::string_view::npos ? ',' : content[at];
}

inline double EnsiteNumber(const Cells& cells, std::size_t index) {
  return ParseDecimal(CellAt(cells, index)).value_or(kNan);
}

}  // namespace nexttouch::formats
