// The number formats of a workbook, as far as they change what a number means.

#include <map>

#include "client/formats/src/table/sheet.h"

namespace nexttouch::formats {
namespace {

Shown ShownByCode(std::string_view code) {
  std::string symbols;  // All but literal text, and colours and conditions in brackets.
  for (std::size_t i = 0; i < code.size(); ++i) {
    if (code[i] == '"' || code[i] == '[') {
      i = std::min(code.find(code[i] == '[' ? ']' : '"', i + 1), code.size());
    } else if (code[i] == '\\' || code[i] == '_' || code[i] == '*') {
      ++i;
    } else {
      symbols += absl::ascii_tolower(code[i]);
    }
  }
  if (Contains(symbols, "%")) return Shown::kPercent;
  if (Contains(code, "\\%") || Contains(code, "%\"")) return Shown::kPercentSign;
  // A script may write 0.0 ms with no quotes round the unit.
  const bool is_date =
      Contains(symbols, "yy") || Contains(symbols, "mmm") ||
      (symbols.find_first_of("dhms") != std::string::npos &&
       (symbols.find_first_of("0#") == std::string::npos || Contains(symbols, "s.0")));
  return is_date && !Contains(symbols, "standard") ? Shown::kDate : Shown::kPlain;
}

// The formats that a workbook need not define.
Shown ShownById(unsigned id) {
  if (id == 9 || id == 10) return Shown::kPercent;
  return (id >= 14 && id <= 22) || (id >= 45 && id <= 47) ? Shown::kDate : Shown::kPlain;
}

}  // namespace

std::vector<Shown> ReadStyles(const pugi::xml_node& style_sheet) {
  std::map<unsigned, Shown> defined;
  for (const pugi::xml_node& format : Children(Child(style_sheet, "numFmts"), "numFmt")) {
    defined[format.attribute("numFmtId").as_uint()] = ShownByCode(Attribute(format, "formatCode"));
  }
  std::vector<Shown> styles;
  for (const pugi::xml_node& style : Children(Child(style_sheet, "cellXfs"), "xf")) {
    const unsigned id = style.attribute("numFmtId").as_uint();
    Push(styles, defined.contains(id) ? defined[id] : ShownById(id));
  }
  return styles;
}

}  // namespace nexttouch::formats
