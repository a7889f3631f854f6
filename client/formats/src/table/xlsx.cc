// Excel workbooks. Each sheet is written out as text, a line for each row, and read as a table.

#include "client/formats/src/table/xlsx.h"

#include <filesystem>
#include <utility>

#include "client/formats/src/reader.h"
#include "client/formats/src/table/sheet.h"
#include "client/formats/src/table/table_parser.h"
#include "client/formats/src/zip.h"

namespace nexttouch::formats {
namespace {

// The parts of a workbook, whose names are the same in any letter case.
class Package {
 public:
  explicit Package(WorkbookParts parts) {
    for (auto& part : parts) parts_.emplace(Normal(part.first), std::move(part.second));
    const std::string book = Links("").PartOfKind("officeDocument", "xl/workbook.xml");
    links_ = Links(book);
    workbook_ = Take(book);
  }

  [[nodiscard]] pugi::xml_node workbook() const { return workbook_.document_element(); }

  // Each is empty if there is no such part, or it was taken before.
  pugi::xml_document TakeById(const std::string& id) { return Take(links_.by_id[id]); }
  pugi::xml_document TakeOfKind(const std::string& kind) {
    return Take(links_.PartOfKind(kind, "xl/" + kind + ".xml"));
  }

 private:
  // The names of the parts that one part refers to.
  struct LinkedParts {
    [[nodiscard]] std::string PartOfKind(const std::string& kind, const std::string& usual) const {
      return by_kind.contains(kind) ? by_kind.at(kind) : Normal(usual);
    }

    std::map<std::string, std::string> by_id;
    std::map<std::string, std::string> by_kind;
  };

  static std::string Normal(std::string_view name) {
    constexpr std::size_t kLongestName = 1024;
    const std::filesystem::path path = ReplaceAll(Lower(name.substr(0, kLongestName)), "\\", "/");
    return path.lexically_normal().relative_path();
  }

  pugi::xml_document Take(const std::string& name) {
    const auto part = parts_.extract(name);
    return part ? ParseXml(part.mapped(), pugi::parse_default | pugi::parse_ws_pcdata_single)
                : pugi::xml_document();
  }

  LinkedParts Links(const std::string& from) {
    const std::string folder = FolderOf(from);
    const pugi::xml_document links = Take(folder + "_rels/" + from.substr(folder.size()) + ".rels");
    LinkedParts linked;
    for (const pugi::xml_node& link : links.document_element().children()) {
      const std::string target(Attribute(link, "Target"));
      const std::string name = Normal(target.starts_with('/') ? target : folder + target);
      const std::string_view type = Attribute(link, "Type");
      Budget::Draw(name.size() + sizeof(LinkedParts), 2);
      linked.by_id.emplace(Attribute(link, "Id"), name);
      linked.by_kind.emplace(type.substr(type.rfind('/') + 1), name);
    }
    return linked;
  }

  WorkbookParts parts_;
  LinkedParts links_;
  pugi::xml_document workbook_;
};

SheetContext ContextOf(Package& package, const ReadOptions& options) {
  const pugi::xml_node workbook = package.workbook();
  SheetContext context{
      .strings = {},
      .styles = ReadStyles(package.TakeOfKind("styles").document_element()),
      .counts_days_from_1904 = Child(workbook, "workbookPr").attribute("date1904").as_bool(),
      .has_placeholders = Child(workbook, "calcPr").attribute("fullCalcOnLoad").as_bool(),
      .decimal_comma = options.decimal == "comma"};
  const pugi::xml_document strings = package.TakeOfKind("sharedStrings");
  for (const pugi::xml_node& item : Children(strings.document_element(), "si")) {
    Push(context.strings, RichText(item));
  }
  return context;
}

// Throws WrongKind if the sheet holds no table.
Draft ReadSheet(const SheetText& sheet, const std::string& name, const ReadOptions& options) {
  ReadOptions table_options = options;
  table_options.encoding.clear();
  TableParser parser(table_options, BareRows::kUnknown, "xlsx");
  parser.Finish(sheet.text);
  Draft map = parser.draft();
  map.options = options;
  if (sheet.formulas_without_result > 0) {
    const std::string fault =
        "sheet " + Quoted(name) + " has " +
        Counted(sheet.formulas_without_result, "formula that was", "formulas that were") +
        " never worked out. Open it in a spreadsheet program, recalculate all, and save it";
    if (!map.has_evidence() && IsOneOf(options.map_name, {"", name})) throw ReadError(fault);
    map.Note("The " + fault + ".");
  }
  if (sheet.hidden_rows > 0) {
    map.Note("Read " + Counted(sheet.hidden_rows, "hidden row", "hidden rows") +
             " too. To leave a row out, mark it in a column named exclude.");
  }
  return map;
}

std::vector<Draft> ReadXlsx(File& file, const ReadOptions& options) {
  WorkbookParts parts;
  ForEachInZip(file, "", [&](File& part) {
    if (!part.NameBefore(".xml") && !part.NameBefore(".rels")) return;
    Budget::Draw(part.Content().size());
    parts.emplace(part.name(), part.Content());
  });
  return ReadWorkbook(std::move(parts), options);
}

}  // namespace

const Format kXlsxFormat{[](File& file) { return IsOfficeDocument(file.Head()); }, ReadXlsx};

std::vector<Draft> ReadWorkbook(WorkbookParts parts, const ReadOptions& options) {
  Package package(std::move(parts));
  const auto sheets = Children(Child(package.workbook(), "sheets"), "sheet");
  if (sheets.empty()) {
    throw WrongKind("this Office document is no .xlsx workbook. Save the sheet as .xlsx or CSV");
  }
  const SheetContext context = ContextOf(package, options);

  std::vector<Draft> maps;
  std::vector<std::string> passed_over;
  std::string complaint;
  for (const pugi::xml_node& sheet : sheets) {
    const std::string name = Excerpt(CellText(Attribute(sheet, "name")));
    const pugi::xml_attribute id = sheet.find_attribute(
        [](const pugi::xml_attribute& attribute) { return LocalName(attribute.name()) == "id"; });
    const pugi::xml_document part = package.TakeById(id.value());
    // Excel leaves the id empty for a module of macros.
    if (!part.document_element() && *id.value() != 0) {
      throw ReadError("the sheet " + Quoted(name) + " is missing from the workbook. Save it again");
    }
    const SheetText text = WriteSheet(part.document_element(), context);
    if (Trim(text.text).empty()) continue;
    try {
      maps.push_back(ReadSheet(text, name, options));
      if (sheets.size() > 1) maps.back().map_name = name;
      continue;
    } catch (const UnclearColumns& error) {  // The likeliest to have been meant as a map.
      complaint = "sheet " + Quoted(name) + ": " + error.what();
    } catch (const WrongKind& error) {
      if (complaint.empty()) complaint = "sheet " + Quoted(name) + ": " + error.what();
    }
    passed_over.push_back(name);
  }
  if (maps.empty()) throw WrongKind(complaint.empty() ? "the workbook is empty" : complaint);
  if (passed_over.empty()) return maps;
  for (Draft& map : maps) map.Note("No touches are in the sheets " + QuotedList(passed_over) + ".");
  return maps;
}

}  // namespace nexttouch::formats
