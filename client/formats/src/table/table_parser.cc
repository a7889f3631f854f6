#include "client/formats/src/table/table_parser.h"

#include <algorithm>
#include <utility>

#include "client/formats/src/assembly.h"
#include "client/formats/src/names.h"
#include "client/formats/src/reader.h"
#include "client/formats/src/text.h"

namespace nexttouch::formats {
namespace {

constexpr std::size_t kMaxLineBytes = std::size_t{1} << 20U;
constexpr std::size_t kMaxLinesInCell = 10;
// A live table's units are judged on its first touches, so that each row costs the same.
constexpr std::size_t kTouchesToJudge = 64;

bool IsRemark(std::string_view line) {
  line = Trim(line);
  return line.empty() || line == "#" || line.starts_with("# ") || line.starts_with("```") ||
         line == "\x1A" ||
         (line.size() > 8 && line.find_first_not_of("-=|+: \t") == std::string_view::npos);
}

bool IsSummary(std::string_view cell) {
  constexpr std::array<std::string_view, 7> kWords{"average", "mean", "median", "sd",
                                                   "std",     "sum",  "total"};
  return std::ranges::count(kWords, Lower(cell)) > 0;
}

bool LooksLikeHeader(std::string_view line) {
  const auto is_number = [](std::string_view cell) { return ParseDecimal(cell).has_value(); };
  return std::ranges::any_of(std::string_view("\t;,"), [&](char separator) {
    const Cells cells = SplitCells(line, separator);
    return cells.size() >= 4 && std::ranges::none_of(cells, is_number);
  });
}

// A cell too many, or a gap between spaces, moves values into the wrong columns.
std::string WidthObjection(const Cells& cells, const Layout& layout) {
  const bool spaced = layout.separator == ' ';
  const std::size_t least = layout.width - (layout.label + 1 == layout.width ? 1 : 0);
  if (cells.size() <= layout.width && (!spaced || cells.size() >= least)) return "";
  return Counted(cells.size(), "cell", "cells") + " for " + std::to_string(layout.width) +
         " columns" +
         (layout.separator == ',' ? " (decimal commas need semicolons between cells)" : "");
}

// Words after the last number are one label, whatever parts them.
void JoinLabel(Cells& cells, const Layout& layout) {
  if (layout.label + 1 != layout.width || cells.size() <= layout.width ||
      ParseDecimal(cells[layout.label])) {
    return;
  }
  for (std::size_t i = layout.width; i < cells.size(); ++i) {
    cells[layout.label].append(layout.separator == ' ' ? " " : ", ").append(cells[i]);
  }
  cells.resize(layout.width);
}

}  // namespace

TableParser::TableParser(ReadOptions options, bool header_optional)
    : options_(std::move(options)),
      header_optional_(header_optional),
      decoder_(options_.encoding),
      numbers_(options_.decimal),
      expected_(LayoutFromList(options_.columns.empty() ? "x,y,z,lat,label" : options_.columns)),
      length_(LengthScale("", options_)),
      time_(TimeScale("", options_)) {
  recording_.format = "table";
}

TableParser TableParser::Successor() const {
  TableParser next(options_);
  next.expected_ = layout_.value_or(expected_);
  next.continues_ = continues_ || layout_.has_value();
  return next;
}

void TableParser::Take(std::string_view bytes, bool last) {
  SplitLines(decoder_.Decode(bytes, last));
  if (last && !unfinished_line_.empty()) EndLine();

  const std::size_t earlier_touches = recording_.touches.size();
  while (const auto record = NextRecord(last)) ReadRecord(*record);

  if (!layout_ && (rows_unplaced_ || (last && !complaint_.empty()))) {
    throw WrongKind(!complaint_.empty()
                        ? complaint_
                        : "no header names the columns x, y, z and LAT. Add one, or "
                          "give their order, as in --columns x,y,z,lat");
  }
  if (!layout_ && last && !header_optional_) {
    throw WrongKind("this is not a known format, nor a table with columns x, y, z and LAT");
  }
  if (earlier_touches < kTouchesToJudge) JudgeUnits(recording_, length_, time_);
  if (!recording_.touches.empty() && !length_.known && !title_unit_.empty()) {
    recording_.length_doubt = "the text above the header speaks of " + title_unit_ +
                              ". Say what the positions are in with --length-unit";
  }
}

void TableParser::SplitLines(std::string_view text) {
  for (const char c : text) {
    const bool second_half = c == '\n' && after_carriage_return_;
    after_carriage_return_ = c == '\r';
    if (second_half) continue;
    if (c == '\n' || c == '\r') {
      EndLine();
    } else if (unfinished_line_.size() < kMaxLineBytes) {
      unfinished_line_ += c;
    } else {
      throw WrongKind(LineName(line_count_ + 1) + " is over 1 MiB long, so this is not a table");
    }
  }
}

void TableParser::EndLine() {
  std::string text = std::exchange(unfinished_line_, {});
  if (!IsUtf8(text)) {
    text = RepairUtf8(text);
    Note(
        "The text is not UTF-8 and was read as Windows-1252. If labels look wrong, name the code "
        "page with --encoding.");
  }
  lines_.push_back({++line_count_, std::move(text)});
}

// A quoted cell may hold line breaks, but a stray quote must not swallow the rows below it.
std::optional<TableParser::Line> TableParser::NextRecord(bool last) {
  if (lines_.empty()) return std::nullopt;
  std::size_t count = 1;
  std::string text = lines_.front().text;
  const bool whole_row = EndsInQuotes(text) && layout_ && layout_->Fits(text);
  while (EndsInQuotes(text)) {
    if (count == lines_.size() && count < kMaxLinesInCell && !last) return std::nullopt;
    const bool next_is_row = count < lines_.size() && layout_ && layout_->Fits(lines_[count].text);
    if (count == lines_.size() || count == kMaxLinesInCell ||
        (next_is_row && (whole_row || !Contains(lines_[count].text, "\"")))) {
      count = 1;
      text = lines_.front().text;
      break;
    }
    text.append("\n").append(lines_[count++].text);
  }
  Line record{lines_.front().number, std::move(text)};
  lines_.erase(lines_.begin(), lines_.begin() + static_cast<std::ptrdiff_t>(count));
  return record;
}

void TableParser::ReadRecord(const Line& line) {
  // Tables that were joined end to end have a header each.
  if ((!layout_ || !layout_->Fits(line.text)) && ReadHeader(line)) return;
  if (!layout_) {
    ReadWithoutHeader(line);
  } else if (!IsRemark(line.text)) {
    ReadRow(line, Layout(*layout_));
  }
}

void TableParser::ReadWithoutHeader(const Line& line) {
  const bool listed = !options_.columns.empty();
  const auto layout = WithSeparatorOf(line.text, expected_);
  if (!layout || IsRemark(line.text)) {
    ReadTitle(line);
  } else if (listed || (continues_ && complaint_.empty())) {
    Adopt(*layout);
    ReadRow(line, *layout);
  } else if (header_optional_ && complaint_.empty()) {
    // A person may part each line in another way, so nothing is adopted.
    if (ParseDecimal(CellAt(SplitCells(line.text, layout->separator), layout->label))) {
      recording_.skipped.push_back({LineName(line.number), "over four numbers (see --columns)"});
    } else {
      ReadRow(line, *layout);
    }
  } else {
    rows_unplaced_ = true;
  }
}

void TableParser::ReadTitle(const Line& line) {
  for (const std::string& word : NameWords(line.text)) {
    if (word != "m" && MillimetresPer(word).value_or(1) != 1) title_unit_ = word;
  }
  if (!header_optional_ || !options_.columns.empty() || IsRemark(line.text)) return;
  recording_.skipped.push_back({LineName(line.number), "not x y z LAT"});
  if (complaint_.empty() && recording_.touches.empty() && LooksLikeHeader(line.text)) {
    complaint_ = "the header " + Quoted(line.text) +
                 " does not name x, y, z and LAT. Give their order with --columns";
  }
}

bool TableParser::ReadHeader(const Line& line) {
  if (!options_.columns.empty()) return false;
  try {
    const auto layout = LayoutFromHeader(line.text, options_.lat_name, complaint_);
    if (!layout) return false;
    Adopt(*layout);
  } catch (const ReadError& error) {
    throw ReadError(LineName(line.number) + ": " + error.what());
  }
  below_header_ = true;
  return true;
}

bool TableParser::ReadUnitsRow(const Cells& cells, Layout layout) {
  bool names_a_unit = false;
  for (std::size_t role = 0; role < layout.columns.size(); ++role) {
    const std::string_view cell = CellAt(cells, layout.columns[role]);
    if (ParseDecimal(cell)) return false;
    const std::vector<std::string> words = NameWords(cell);
    if (words.empty()) continue;
    layout.units[role] = words.back();
    names_a_unit = names_a_unit || MillimetresPer(words.back()) || MillisecondsPer(words.back());
  }
  if (names_a_unit) Adopt(layout);
  return names_a_unit;
}

void TableParser::ReadRow(const Line& line, const Layout& layout) {
  Cells cells = SplitCells(line.text, layout.separator);
  const auto is_blank = [](const std::string& cell) { return cell.empty() || cell == "-"; };
  if (std::ranges::all_of(cells, is_blank)) return;
  JoinLabel(cells, layout);
  if (const auto action = CellAt(cells, layout.action);
      action == "retract" || action == "correct") {
    throw ReadError(LineName(line.number) +
                    " changes an earlier touch, which a table of touches cannot do. Use `nexttouch "
                    "sessions export --format touches`");
  }
  if (std::exchange(below_header_, false) && ReadUnitsRow(cells, layout)) return;

  Reading reading{LineName(line.number), {}};
  reading.label = CellAt(cells, layout.label);
  reading.beat = CellAt(cells, layout.beat);
  reading.objection = WidthObjection(cells, layout);
  if (reading.objection.empty()) reading.objection = layout.FlagObjection(cells);
  if (IsSummary(cells[0]) || IsSummary(reading.label))
    reading.objection = "a summary of other rows";
  std::array<double, 4> values{};
  LearnNumberStyle(line, layout);
  for (std::size_t role = 0; role < values.size(); ++role) {
    values[role] =
        numbers_.Parse(CellAt(cells, layout.columns[role]), layout.separator, reading.objection);
  }
  reading.position = {values[0], values[1], values[2]};
  reading.lat = values[3];
  Add(recording_, reading, length_, time_);
}

// From this line and from all that have arrived behind it.
void TableParser::LearnNumberStyle(const Line& line, const Layout& layout) {
  const auto learn = [&](const Line& sample) {
    if (sample.number <= lines_learned_) return;
    lines_learned_ = sample.number;
    const Cells cells = SplitCells(sample.text, layout.separator);
    for (const std::size_t column : layout.columns) numbers_.Learn(CellAt(cells, column));
  };
  if (lines_learned_ == line_count_) return;
  learn(line);
  std::ranges::for_each(lines_, learn);
}

void TableParser::Adopt(const Layout& layout) {
  const auto& [x, y, z, lat] = layout.units;
  length_ = LengthScale(x, options_);
  if (LengthScale(y, options_).factor != length_.factor ||
      LengthScale(z, options_).factor != length_.factor) {
    throw ReadError("x, y and z are not all in one unit. Give each the same in the header");
  }
  time_ = TimeScale(lat, options_);
  if ((!options_.length_unit.empty() && LengthScale("", options_).factor != length_.factor) ||
      (!options_.time_unit.empty() && TimeScale("", options_).factor != time_.factor)) {
    Note("The header states its own units, which outrank --length-unit and --time-unit.");
  }
  layout_ = layout;
}

void TableParser::Note(const std::string& note) {
  if (std::ranges::count(recording_.notes, note) == 0) recording_.notes.push_back(note);
}

}  // namespace nexttouch::formats
