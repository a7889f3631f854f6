// Excel workbooks. Each sheet is written out as text, a line for each row, and read as a table.

#include "client/formats/src/table/xlsx.h"

#include <algorithm>
#include <utility>

#include "client/formats/src/reader.h"
#include "client/formats/src/table/table_parser.h"
#include "client/formats/src/xml.h"
#include "client/formats/src/zip.h"

namespace nexttouch::formats {
namespace {

constexpr std::size_t kMaxRows = std::size_t{1} << 20U;  // These two are Excel's own.
constexpr std::size_t kMaxColumns = std::size_t{1} << 14U;
constexpr std::size_t kCellBytes = 256;
constexpr unsigned kKeepSpaces = pugi::parse_default | pugi::parse_ws_pcdata_single;

// Some writers put a prefix such as "x:" before every name.
std::string_view Local(std::string_view name) { return name.substr(name.find(':') + 1); }

std::vector<pugi::xml_node> Children(const pugi::xml_node& parent, std::string_view name) {
  std::vector<pugi::xml_node> children;
  for (const pugi::xml_node& child : parent.children()) {
    if (Local(child.name()) == name) children.push_back(child);
  }
  return children;
}

pugi::xml_node Child(const pugi::xml_node& parent, std::string_view name) {
  return parent.find_child(
      [&](const pugi::xml_node& child) { return Local(child.name()) == name; });
}

// Text that is formatted in parts comes in runs.
std::string Text(const pugi::xml_node& item) {
  std::string text = Child(item, "t").text().get();
  for (const pugi::xml_node& run : Children(item, "r")) text += Child(run, "t").text().get();
  return Excerpt(text, kCellBytes);
}

// Empty if there is no such part, or it was taken before.
pugi::xml_document TakePart(WorkbookParts& parts, const std::string& name) {
  const auto part = parts.extract(name);
  return part ? ParseXml(part.mapped(), kKeepSpaces) : pugi::xml_document();
}

// From 0, for a cell's name such as "AB12".
std::size_t ColumnOf(std::string_view name, std::size_t otherwise) {
  std::size_t number = 0;
  for (std::size_t i = 0; i < name.size() && name[i] >= 'A' && name[i] <= 'Z'; ++i) {
    number = std::min(26 * number + name[i] - 'A' + 1, kMaxColumns + 1);
  }
  return number == 0 ? otherwise : number - 1;
}

class SheetWriter {
 public:
  SheetWriter(const pugi::xml_node& shared_strings, const ReadOptions& options,
              std::size_t budget_bytes)
      : decimal_mark_(options.decimal == "comma" ? "," : "."), budget_bytes_(budget_bytes) {
    for (const pugi::xml_node& item : Children(shared_strings, "si")) {
      strings_.push_back(Text(item));
    }
  }

  std::string Write(const pugi::xml_node& sheet) {
    text_.clear();
    std::size_t line = 1;
    for (const pugi::xml_node& row : Children(Child(sheet, "sheetData"), "row")) {
      const std::size_t number = row.attribute("r").as_ullong(line);
      if (number < line || number > kMaxRows) throw ReadError("its rows are out of order");
      WriteRow(row, number - line);
      line = number + 1;
    }
    return text_;
  }

 private:
  void WriteRow(const pugi::xml_node& row, std::size_t gap) {
    std::size_t next = 0;
    std::size_t tabs = 0;
    for (const pugi::xml_node& cell : Children(row, "c")) {
      const std::size_t column = ColumnOf(Attribute(cell, "r"), next);
      if (column < next || column >= kMaxColumns) throw ReadError("its cells are out of order");
      next = column + 1;
      const std::string value = Value(cell);
      if (value.empty()) continue;
      Append(std::string(std::exchange(gap, 0), '\n').append(column - tabs, '\t'));
      Append(Contains(value, "\"") ? '"' + ReplaceAll(value, "\"", "\"\"") + '"' : value);
      tabs = column;
    }
    Append(std::string(gap + 1, '\n'));
  }

  [[nodiscard]] std::string Value(const pugi::xml_node& cell) const {
    const std::string_view type = Attribute(cell, "t");
    const std::string value = Excerpt(Child(cell, "v").text().get(), kCellBytes);
    if (type == "inlineStr") return Text(Child(cell, "is"));
    if (type == "s") {
      const std::size_t index = ParseCount(value).value_or(kMaxBytes);
      if (index >= strings_.size()) throw ReadError("a cell's text is missing. Save it again");
      return strings_[index];
    }
    // Only a spreadsheet program works formulas out, and scripts save them without a result.
    if (value.empty() && type != "str" && !Child(cell, "f").empty())
      return "formula with no result";
    return IsOneOf(type, {"", "n"}) ? ReplaceAll(value, ".", decimal_mark_) : value;
  }

  void Append(const std::string& more) {
    if (more.size() > budget_bytes_) {
      throw ReadError("the workbook is mostly gaps or repeats. Save the sheet as CSV");
    }
    budget_bytes_ -= more.size();
    text_ += more;
  }

  const char* decimal_mark_;
  std::size_t budget_bytes_;
  std::vector<std::string> strings_;
  std::string text_;
};

// The name of each part that the workbook refers to, by the reference's id.
std::map<std::string, std::string> Targets(const pugi::xml_document& relationships) {
  std::map<std::string, std::string> targets;
  for (const pugi::xml_node& link : relationships.document_element().children()) {
    const std::string target(Attribute(link, "Target"));
    targets.emplace(Attribute(link, "Id"),
                    target.starts_with('/') ? target.substr(1) : "xl/" + target);
  }
  return targets;
}

std::vector<Draft> ReadXlsx(File& file, const ReadOptions& options) {
  WorkbookParts parts;
  std::size_t budget_bytes = kMaxBytes;
  ForEachInZip(file, "", budget_bytes, [&](File& part) {
    if (part.name().starts_with("xl/") && (part.NameBefore(".xml") || part.NameBefore(".rels"))) {
      parts.emplace(part.name(), part.Content());
    }
  });
  return ReadWorkbook(std::move(parts), options);
}

}  // namespace

const Format kXlsxFormat{[](File& file) { return IsOfficeDocument(file.Head()); }, ReadXlsx};

std::vector<Draft> ReadWorkbook(WorkbookParts parts, const ReadOptions& options) {
  std::size_t xml_bytes = 0;
  for (const auto& [name, content] : parts) xml_bytes += content.size();
  const pugi::xml_document workbook = TakePart(parts, "xl/workbook.xml");
  const auto sheets = Children(Child(workbook.document_element(), "sheets"), "sheet");
  if (sheets.empty()) {
    throw WrongKind("this Office document is no .xlsx workbook. Save the sheet as .xlsx or CSV");
  }
  auto targets = Targets(TakePart(parts, "xl/_rels/workbook.xml.rels"));
  // The text of a true sheet is a fraction of its XML, but for the empty rows above it.
  SheetWriter writer(TakePart(parts, "xl/sharedStrings.xml").document_element(), options,
                     std::min(kMaxBytes, kMaxRows + 16 * xml_bytes));
  ReadOptions table_options = options;
  table_options.encoding.clear();

  std::vector<Draft> maps;
  std::vector<std::string> passed_over;
  std::string complaint;
  for (const pugi::xml_node& sheet : sheets) {
    const std::string name = Excerpt(Attribute(sheet, "name"));
    const pugi::xml_attribute id = sheet.find_attribute(
        [](const pugi::xml_attribute& attribute) { return Local(attribute.name()) == "id"; });
    const std::string text = writer.Write(TakePart(parts, targets[id.value()]).document_element());
    if (Trim(text).empty()) continue;
    TableParser parser(table_options, BareRows::kUnknown, "xlsx");
    try {
      parser.Finish(text);
    } catch (const WrongKind& error) {
      passed_over.push_back(name);
      if (complaint.empty() || Contains(error.what(), "--")) {
        complaint = "sheet " + Quoted(name) + ": " + error.what();
      }
      continue;
    }
    Draft& map = maps.emplace_back(parser.draft());
    map.options = options;
    if (sheets.size() > 1) map.map_name = name;
  }
  if (maps.empty()) throw WrongKind(complaint.empty() ? "the workbook is empty" : complaint);
  for (Draft& map : maps) {
    if (!passed_over.empty())
      map.Note("No touches are in the sheets " + QuotedList(passed_over) + ".");
  }
  return maps;
}

}  // namespace nexttouch::formats
