#include "client/formats/src/table/table_parser.h"

#include <algorithm>
#include <utility>

#include "client/formats/src/judgement.h"
#include "client/formats/src/names.h"
#include "client/formats/src/reader.h"

namespace nexttouch::formats {
namespace {

// A live table is judged on its first rows, so that each row costs the same.
constexpr std::size_t kRowsToJudge = 64;
constexpr const char* kAboveHeader = "above the header";

bool IsComment(std::string_view line) { return Trim(line).starts_with("# "); }

bool IsRemark(std::string_view line) {
  line = Trim(line);
  return IsOneOf(line, {"", "#", "\x1A"}) || IsComment(line) || line.starts_with("```") ||
         (line.size() > 8 && line.find_first_not_of("-=|+: \t") == std::string_view::npos);
}

bool LooksLikeHeader(std::string_view line) {
  const auto is_number = [](std::string_view cell) { return ParseDecimal(cell).has_value(); };
  return std::ranges::any_of(std::string_view("\t;,"), [&](char separator) {
    const Cells cells = SplitCells(line, separator);
    return cells.size() >= 4 && std::ranges::none_of(cells, is_number);
  });
}

std::vector<Draft> ReadTable(File& file, const ReadOptions& options) {
  if (Trim(file.Content()).empty()) throw WrongKind("the file is empty");
  TableParser parser(options);
  parser.Finish(file.Bytes());
  return Only(parser.draft());
}

}  // namespace

const Format kTableFormat{[](File&) { return true; }, ReadTable};

void ValidateTableOptions(const ReadOptions& options) {
  const Decoder decoder(options.encoding);
  const NumberStyle style(options.decimal);
  if (!options.columns.empty()) LayoutFromList(options.columns);
}

TableParser::TableParser(const ReadOptions& options, BareRows bare_rows, std::string format)
    : draft_(std::move(format), options),
      records_(options.encoding),
      rows_(options),
      bare_rows_(options.columns.empty() ? bare_rows : BareRows::kListed),
      bare_layout_(LayoutFromList(options.columns.empty() ? "x,y,z,lat,label" : options.columns)) {}

TableParser TableParser::Successor() const {
  TableParser next(draft_.options, settled_ ? BareRows::kInherited : bare_rows_);
  next.bare_layout_ = settled_ ? rows_.layout() : bare_layout_;
  return next;
}

void TableParser::Take(std::string_view bytes, bool last) {
  const bool early = draft_.touches.size() + draft_.interventions.size() < kRowsToJudge &&
                     draft_.skipped.size() < kRowsToJudge * kRowsToJudge;
  records_.Feed(bytes, last);
  if (records_.guessed_encoding()) {
    draft_.Note(
        "The text is not UTF-8 and was read as Windows-1252. If labels look wrong, name the code "
        "page with --encoding.");
  }
  while (const auto record = records_.Next(settled_ ? &rows_.layout() : nullptr)) Route(*record);
  RequireLayout(last);
  if (early) Judge();
}

void TableParser::Route(const Line& record) {
  const bool fits = settled_ && rows_.layout().Fits(record.text);
  // Tables that were joined end to end have a header each.
  if (!fits && TakeHeader(record)) return;
  if (IsRemark(record.text)) {
    const bool was_row = fits || (settled_ && IsComment(record.text) &&
                                  rows_.layout().Fits(Trim(record.text).substr(2)));
    if (was_row) Skip(record, "commented out");
    if (!settled_) TakeTitle(record);
  } else if (const Declared declared = fits ? Declared{} : DeclaredInWords(record.text);
             declared.any() && (settled_ || bare_rows_ != BareRows::kUnknown)) {
    rows_.Declare(declared, draft_);
  } else if (settled_) {
    rows_.Read(record, records_.waiting(), draft_);
  } else if (const auto layout =
                 WithSeparatorOf(record.text, BareLayout(record.text), /*numbers=*/3)) {
    TakeBareRow(record, *layout);
  } else {
    TakeTitle(record);
  }
}

const Layout& TableParser::BareLayout(std::string_view row) const {
  static const Layout kPace = LayoutFromList("-,x,y,z,pace_match,label");
  static const Layout kLesion = LayoutFromList("-,x,y,z,failed_lesion_radius,label");
  if (bare_rows_ != BareRows::kXyzLat) return bare_layout_;
  row = Trim(row);
  const std::string word = Lower(row.substr(0, row.find_first_of(kSeparators)));
  if (word == "pace") return kPace;
  return word == "lesion" ? kLesion : bare_layout_;
}

bool TableParser::TakeHeader(const Line& record) {
  if (bare_rows_ == BareRows::kListed) return false;
  try {
    const auto layout = LayoutFromHeader(record.text, draft_.options.lat_name, complaint_);
    if (layout) Settle(*layout);
    return layout.has_value();
  } catch (const ReadError& error) {
    throw ReadError(LineName(record.number) + ": " + error.what());
  }
}

void TableParser::TakeBareRow(const Line& record, const Layout& layout) {
  // Below something like a header, the columns are not to be guessed.
  if (bare_rows_ == BareRows::kUnknown || !complaint_.empty()) {
    Skip(record, kAboveHeader);
    return;
  }
  if (bare_rows_ != BareRows::kXyzLat) {
    Settle(layout);
  } else if (ParseDecimal(layout.Cell(SplitCells(record.text, layout.separator), Layout::kLabel))) {
    Skip(record, "over four numbers (see --columns)");
    return;
  } else {
    rows_.Use(layout, draft_);
  }
  rows_.Read(record, records_.waiting(), draft_);
}

void TableParser::TakeTitle(const Line& record) {
  for (const std::string& word : NameWords(record.text)) {
    if (word != "m" && MillimetresPer(word).value_or(1) != 1) title_unit_ = word;
  }
  if (IsRemark(record.text)) return;
  if (bare_rows_ == BareRows::kListed && WithSeparatorOf(record.text, bare_layout_, 2)) {
    Skip(record, "not a whole row of --columns");
  }
  if (bare_rows_ != BareRows::kXyzLat) return;
  Skip(record, "not x y z LAT");
  if (complaint_.empty() && !draft_.has_evidence() && LooksLikeHeader(record.text)) {
    complaint_ = "the header " + Quoted(record.text) +
                 " does not name x, y, z and LAT. Give their order with --columns";
  }
}

void TableParser::Settle(const Layout& layout) {
  rows_.Use(layout, draft_);
  settled_ = true;
}

void TableParser::RequireLayout(bool last) const {
  if (settled_) return;
  // Bare rows that are taken as they come may go on for ever, and are not searched each time.
  const bool may_have_rows = bare_rows_ != BareRows::kXyzLat || !complaint_.empty();
  const bool has_rows =
      may_have_rows && std::ranges::count(draft_.skipped, kAboveHeader, &Skipped::reason) > 0;
  if (!complaint_.empty() && (has_rows || last)) throw UnclearColumns(complaint_);
  if (has_rows) {
    throw UnclearColumns(
        "no header names the columns x, y, z and LAT. Add one, or give their order, as in "
        "--columns x,y,z,lat");
  }
  if (last && bare_rows_ != BareRows::kXyzLat) {
    throw WrongKind("this is not a known format, nor a table with columns x, y, z and LAT");
  }
}

void TableParser::Judge() {
  if (!draft_.has_evidence() && !settled_) return;
  JudgeUnits(draft_);
  JudgePaceMatches(draft_);
  JudgeCycleLength(draft_);
  NoteIdleOptions(draft_);
  if (draft_.has_evidence() && draft_.length.origin == Scale::kAssumed && !title_unit_.empty()) {
    draft_.length_doubt = "the text above the header speaks of " + title_unit_ +
                          ". Say what the positions are in with --length-unit";
  }
}

void TableParser::Skip(const Line& record, std::string_view reason) {
  draft_.Skip(LineName(record.number), reason);
}

}  // namespace nexttouch::formats
