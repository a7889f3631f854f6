#include "client/formats/src/table/rows.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "client/formats/src/judgement.h"
#include "client/formats/src/names.h"

namespace nexttouch::formats {
namespace {

using enum Layout::Role;

// R's write.table() and a printed pandas frame start each row with a name that has no heading. So
// does a row with one cell too many, so the names must be quoted as R does, or count the rows.
bool HasRowNames(const Layout& layout, const Line& row, const std::deque<Line>& ahead) {
  constexpr std::size_t kRowsToCount = 3;
  const Cells first = SplitCells(row.text, layout.separator);
  const bool last_is_unnamed = layout.separator != ' ' && layout.header.ends_with(layout.separator);
  if (first.size() != layout.width + 1 || last_is_unnamed) return false;
  if (layout.header.starts_with('"') && row.text.starts_with('"')) return true;
  const std::size_t start = ParseCount(first[0]).value_or(2);
  if (start > 1 || ahead.size() + 1 < kRowsToCount) return false;
  for (std::size_t i = 1; i < kRowsToCount; ++i) {
    const Cells cells = SplitCells(ahead[i - 1].text, layout.separator);
    if (ParseCount(CellAt(cells, 0)) != start + i) return false;
  }
  return true;
}

// Words after the last number are one label, whatever parts them.
void JoinLabel(Cells& cells, const Layout& layout) {
  const std::size_t label = layout.columns[kLabel].index;
  if (label + 1 != layout.width || cells.size() <= layout.width || ParseDecimal(cells[label])) {
    return;
  }
  for (std::size_t i = layout.width; i < cells.size(); ++i) {
    cells[label].append(layout.separator == ' ' ? " " : ", ").append(cells[i]);
  }
  cells.resize(layout.width);
}

// A cell too many, or a gap between spaces, moves values into the wrong columns.
std::string WidthObjection(const Cells& cells, const Layout& layout) {
  const bool ends_in_label = layout.columns[kLabel].index + 1 == layout.width;
  const std::size_t least = layout.separator == ' ' ? layout.width - (ends_in_label ? 1 : 0) : 0;
  if (cells.size() <= layout.width && cells.size() >= least) return "";
  return Counted(cells.size(), "cell", "cells") + " for " + std::to_string(layout.width) +
         " columns" +
         (layout.separator == ',' ? " (decimal commas need semicolons between cells)"
                                  : " (see --columns)");
}

bool IsSummary(std::string_view cell) {
  return IsOneOf(Lower(cell), {"average", "mean", "median", "sd", "std", "sum", "total"});
}

constexpr std::string_view kSummary = "a summary of other rows";

// People mark a row that is to go with an x or a reason, as well as with a yes.
bool RulesOut(std::string_view cell, bool keeps) {
  if (const auto answer = ParseYesOrNo(cell)) return *answer != keeps;
  return cell == kNoResult || Lower(cell) == "invalid" || (!keeps && !SaysNoValue(cell));
}

bool IsSessionRecord(const Layout& layout) {
  return layout.header.starts_with("sequence,received,action,");
}

// Why the row is of no use, whatever its numbers. Empty if it may be of some.
std::string Objection(const Cells& cells, const Layout& layout) {
  const bool is_session_record = IsSessionRecord(layout);
  const bool is_own =
      is_session_record || layout.header.starts_with("x_mm,y_mm,z_mm,lat_ms,label,");
  if (is_session_record &&
      !IsOneOf(layout.Cell(cells, kAction), {"touch", "pace", "failed_lesion"})) {
    return "not a touch";
  }
  if (!is_own && (IsSummary(cells[0]) || IsSummary(layout.Cell(cells, kLabel)))) {
    return std::string(kSummary);
  }
  if (std::string objection = WidthObjection(cells, layout); !objection.empty()) return objection;
  for (const auto& [column, keeps] : layout.flags) {
    if (RulesOut(CellAt(cells, column.index), keeps)) {
      return "ruled out by the column " + Quoted(column.name);
    }
  }
  const std::string_view type = layout.Cell(cells, kType);
  return !type.empty() && MarksNoActivation(type) ? "of the type " + Quoted(type) : "";
}

// The other columns that rule a row out say nothing of an earlier row.
bool IsWithdrawn(const Cells& cells, const Layout& layout) {
  return std::ranges::any_of(layout.flags, [&](const Layout::Flag& flag) {
    return RulesOut(CellAt(cells, flag.column.index), flag.keeps) &&
           IsOneOf(Name(flag.column.name).stem, {"withdrawn", "retracted", "deleted"});
  });
}

// A bare number could be in any unit, unless it is the size of today's seconds since 1970.
double AcquiredSeconds(std::string_view cell, std::string_view unit) {
  const std::optional<double> number = ParseDecimal(cell);
  if (!number) return ParseDateTime(cell).value_or(kNan);
  if (const auto ms = MillisecondsPer(unit)) return *number * (*ms / 1000);
  return *number >= 1e9 && *number < 1e10 ? *number : kNan;
}

}  // namespace

void RowReader::Use(Layout layout, Draft& draft) {
  const auto& columns = layout.columns;
  draft.length = LengthScale(columns[kX].unit, draft.options);
  if (LengthScale(columns[kY].unit, draft.options).factor != draft.length.factor ||
      LengthScale(columns[kZ].unit, draft.options).factor != draft.length.factor) {
    throw ReadError("x, y and z are not all in one unit. Give each the same in the header");
  }
  draft.time = TimeScale(columns[kLat].unit, draft.options);
  below_header_ = !layout.header.empty();
  draft.lat_name_heeded = below_header_;
  layout_ = std::move(layout);
}

void RowReader::Read(const Line& row, const std::deque<Line>& ahead, Draft& draft) {
  Cells cells = SplitCells(row.text, layout_.separator);
  // No value can slip into the wrong column of a sheet, so remarks beside the table do no harm.
  const bool is_sheet = draft.format == "xlsx";
  if (is_sheet && cells.size() > layout_.width) cells.resize(layout_.width);
  const auto is_blank = [](const std::string& cell) { return cell.empty() || cell == "-"; };
  if (std::ranges::all_of(cells, is_blank)) return;
  if (std::exchange(below_header_, false)) {
    if (TakeUnits(cells, draft)) return;
    if (!is_sheet && HasRowNames(layout_, row, ahead)) {
      layout_.AddRowNames();
      draft.Note("Each row starts with a name that has no heading, as R and pandas write them.");
    }
  }
  JoinLabel(cells, layout_);
  const std::string_view action = layout_.Cell(cells, kAction);
  if (IsOneOf(action, {"retract", "correct", "withdraw_pace", "withdraw_lesion"})) {
    throw ReadError(LineName(row.number) + " changes an earlier " +
                    std::string(action.starts_with("withdraw_")
                                    ? action.substr(action.find('_') + 1)
                                    : "touch") +
                    ", which a table of touches cannot do. Use `nexttouch "
                    "sessions export --format touches`, or replay the JSON record");
  }
  LearnNumberStyle(row, ahead);

  Reading reading{.where = LineName(row.number),
                  .label = WithoutFormulaGuards(layout_.Cell(cells, kLabel)),
                  .beat = std::string(layout_.Cell(cells, kBeat)),
                  .objection = Objection(cells, layout_)};
  if (reading.beat.empty()) reading.beat = unnamed_beat_;
  const bool aligned = WidthObjection(cells, layout_).empty();
  // A change took place even if its row gives no touch.
  const Declared declared = reading.objection == kSummary
                                ? Declared{}
                                : DeclaredInCells(cells, layout_, aligned, reading.where);
  declarer_.TakeRow(reading.beat, declared, draft);
  const auto is_empty = [&](Layout::Role role) { return SaysNoValue(layout_.Cell(cells, role)); };
  if (declared.any() && std::ranges::all_of(Layout::kRequired, is_empty)) return;

  const auto number = [&](Layout::Role role) {
    return numbers_.Parse(layout_.Cell(cells, role), layout_.separator, reading.objection);
  };
  reading.position = {number(kX), number(kY), number(kZ)};
  reading.lat = number(kLat);
  ReadInterventions(cells, reading, draft);
  if (aligned) ReadAttributes(cells, reading, draft);
  draft.Add(reading);
  if (aligned && IsWithdrawn(cells, layout_)) draft.AddWithdrawn(reading);
}

void RowReader::ReadInterventions(const Cells& cells, Reading& reading, Draft& draft) const {
  const auto cell = [&](Layout::Role role, std::string_view action) {
    const bool in_value = IsSessionRecord(layout_) && layout_.Cell(cells, kAction) == action;
    return layout_.Cell(cells, in_value && layout_.Cell(cells, role).empty() ? kValue : role);
  };
  reading.pace_match = Share(cell(kPaceMatch, "pace"), kPaceMatch, reading.objection);
  reading.lesion_radius_mm =
      numbers_.Parse(cell(kLesionRadius, "failed_lesion"), layout_.separator, reading.objection) *
      MillimetresPer(layout_.columns[kLesionRadius].unit).value_or(draft.length.factor);
  if (reading.lesion_radius_mm == 0 &&
      !(std::isnan(reading.lat) && std::isnan(reading.pace_match))) {
    reading.lesion_radius_mm = kNan;
  }
  if (reading.pace_match == 0 &&
      !(std::isnan(reading.lat) && std::isnan(reading.lesion_radius_mm))) {
    reading.pace_match = kNan;
    draft.Note("A pace match of exactly 0 beside a time or a lesion was taken for no pace.");
  }
  if (!layout_.Has(kLat) && reading.objection.empty() && std::isnan(reading.pace_match) &&
      std::isnan(reading.lesion_radius_mm)) {
    reading.objection = "no pace match or lesion radius";
  }
}

// A number that is in percent if its cell or its column says so.
double RowReader::Share(std::string_view cell, Layout::Role role, std::string& objection) const {
  if (cell.empty()) return kNan;
  const bool marked = cell.ends_with('%');
  if (marked) cell = Trim(cell.substr(0, cell.size() - 1));
  const Layout::Column& column = layout_.columns[role];
  const bool percent =
      marked || column.unit == "percent" || Name(column.name).stem.ends_with("percent");
  const double number = numbers_.Parse(cell, layout_.separator, objection);
  if (percent && !marked && number > 0 && number <= 1) {
    if (objection.empty()) {
      objection = Quoted(cell) + " may be a fraction, though its column says percent";
    }
    return kNan;
  }
  return percent ? number / 100 : number;
}

// A cell that makes no sense costs its attribute, and not the touch.
void RowReader::ReadAttributes(const Cells& cells, Reading& reading, Draft& draft) const {
  const auto check = [&](Layout::Role role, bool understood, const char* expected) {
    if (understood || SaysNoValue(layout_.Cell(cells, role))) return;
    draft.Note("Cells of " + Quoted(layout_.columns[role].name) + " that are not " + expected +
               " were left out, and their touches kept.");
  };
  const auto number = [&](Layout::Role role) {
    std::string fault;
    const double value = numbers_.Parse(layout_.Cell(cells, role), layout_.separator, fault);
    check(role, fault.empty(), "plain numbers");
    return value;
  };
  const auto time_ms = [&](Layout::Role role) {
    return number(role) * MillisecondsPer(layout_.columns[role].unit).value_or(draft.time.factor);
  };
  if (const auto tag = layout_.Cell(cells, kTag); !SaysNoValue(tag)) {
    reading.tags.push_back(PlainCharacters(tag));
  }
  reading.acquired_s =
      AcquiredSeconds(layout_.Cell(cells, kAcquired), layout_.columns[kAcquired].unit);
  check(kAcquired, !std::isnan(reading.acquired_s),
        "like 2026-01-31T09:30:00.25Z, or numbers with a unit in the heading,");
  reading.in_contact = ParseYesOrNo(layout_.Cell(cells, kContact));
  check(kContact, reading.in_contact.has_value(), "true or false");
  reading.contact_force_g = number(kForce);
  std::string objection;
  reading.morphology_match = Share(layout_.Cell(cells, kMatch), kMatch, objection);
  check(kMatch, objection.empty(), "plain numbers (and over 1, if in percent)");
  reading.lat_sd_ms = time_ms(kLatSd);
  reading.cycle_length_ms = time_ms(kCycleLength);
  reading.window = {time_ms(kWindowStart), time_ms(kWindowEnd)};
}

// Some tables give their units in a row of their own.
bool RowReader::TakeUnits(const Cells& cells, Draft& draft) {
  Layout layout = layout_;
  bool names_a_unit = false;
  for (const Layout::Role role : {kX, kY, kZ, kLat, kAcquired, kMatch, kLatSd, kCycleLength,
                                  kWindowStart, kWindowEnd, kPaceMatch, kLesionRadius}) {
    const std::string_view cell = layout.Cell(cells, role);
    if (role <= kLat && ParseDecimal(cell)) return false;
    const std::vector<std::string> words = NameWords(cell);
    // A heading that is merged with the cell below it comes again.
    if (words.empty() || cell == layout.columns[role].name) continue;
    const std::string& unit = layout.columns[role].unit = words.back();
    names_a_unit = names_a_unit || MillimetresPer(unit) || MillisecondsPer(unit) || cell == "%";
  }
  if (!names_a_unit) return false;
  Use(std::move(layout), draft);
  return true;
}

void RowReader::LearnNumberStyle(const Line& row, const std::deque<Line>& ahead) {
  const auto learn = [&](const Line& line) {
    if (line.number <= lines_learned_) return;
    lines_learned_ = line.number;
    const Cells cells = SplitCells(line.text, layout_.separator);
    for (const Layout::Role role : Layout::kRequired) numbers_.Learn(layout_.Cell(cells, role));
  };
  learn(row);
  if (!ahead.empty() && ahead.back().number > lines_learned_) std::ranges::for_each(ahead, learn);
}

}  // namespace nexttouch::formats
