#pragma once

// One sheet of an Excel workbook, written out as a table of text.

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "client/formats/src/xml.h"

namespace nexttouch::formats {

// Some writers put a prefix such as "x:" before every name, which these pass over.
std::string_view LocalName(std::string_view name);
pugi::xml_node Child(const pugi::xml_node& parent, std::string_view name);
std::vector<pugi::xml_node> Children(const pugi::xml_node& parent, std::string_view name);

// Printable, with escapes such as _x000D_ undone.
std::string CellText(std::string_view stored);
// Of a shared or an inline string.
std::string RichText(const pugi::xml_node& item);

// What a cell's style makes of its number.
enum class Shown : std::uint8_t {
  kPlain,
  kPercent,      // 0.97 is shown as 97%.
  kPercentSign,  // 97 is.
  kDate,         // It counts days.
};

// For each style in the workbook's <styleSheet>.
std::vector<Shown> ReadStyles(const pugi::xml_node& style_sheet);

// What the sheets of a workbook share.
struct SheetContext {
  std::vector<std::string> strings;
  std::vector<Shown> styles;
  bool counts_days_from_1904 = false;
  // Scripts cannot work formulas out. They save 0 for each, and ask Excel to do it on loading.
  bool has_placeholders = false;
  bool decimal_comma = false;
};

struct SheetText {
  std::string text;  // A line for each row, with tabs between the cells.
  std::size_t formulas_without_result = 0;
  std::size_t hidden_rows = 0;
};

// Throws ReadError.
SheetText WriteSheet(const pugi::xml_node& sheet, const SheetContext& context);

}  // namespace nexttouch::formats
