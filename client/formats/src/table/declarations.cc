#include "client/formats/src/table/declarations.h"

#include <optional>
#include <utility>

#include "client/formats/src/budget.h"
#include "client/formats/src/names.h"

namespace nexttouch::formats {

Declared DeclaredInWords(std::string_view line) {
  constexpr std::size_t kLongest = 80;  // With the separators of an otherwise empty row.
  if (line.size() > kLongest) return {};
  const std::string stem = Name(line).stem;
  return {.reference_changed = stem == "referencechanged", .frame_moved = stem == "framemoved"};
}

Declared DeclaredInCells(const Cells& cells, const Layout& layout, bool aligned,
                         const std::string& where) {
  const auto says = [&](Layout::Role role, std::string_view action) {
    if (layout.Cell(cells, Layout::kAction) == action) return true;
    const std::string_view cell = layout.Cell(cells, role);
    const std::optional<bool> answer = SaysNoValue(cell) ? false : ParseYesOrNo(cell);
    if (answer == false) return false;
    const std::string column = Quoted(layout.columns[role].name);
    if (!aligned) {
      throw ReadError(where + ": its cells do not fit the columns, so " + Quoted(cell) +
                      " may or may not be its " + column + ". Mend the row");
    }
    if (!answer) {
      throw ReadError(where + ": " + column + " is " + Quoted(cell) +
                      ", and must be 1, true or yes at a change, and else 0, false, no or empty");
    }
    return true;
  };
  return {.reference_changed = says(Layout::kReferenceChanged, "reference_changed"),
          .frame_moved = says(Layout::kFrameMoved, "frame_moved")};
}

void Declarer::TakeRow(const std::string& beat, Declared declared, Draft& draft) {
  if (beat.empty() || beat != beat_) {
    beat_ = beat;
    at_last_beat_ = std::exchange(at_beat_, {.touches_before = draft.touches.size(),
                                             .zones_before = draft.zones.size(),
                                             .interventions_before = draft.interventions.size()});
  }
  Declaration news = at_beat_;
  news.reference_changed = declared.reference_changed && !at_beat_.reference_changed;
  news.frame_moved = declared.frame_moved && !at_beat_.frame_moved;
  if (!news.reference_changed && !news.frame_moved) return;
  Budget::Draw(sizeof(Declaration) + 2 * sizeof(Stretch));
  draft.declarations.push_back(news);
  at_beat_.reference_changed |= news.reference_changed;
  at_beat_.frame_moved |= news.frame_moved;
  if ((news.reference_changed && at_last_beat_.reference_changed) ||
      (news.frame_moved && at_last_beat_.frame_moved)) {
    draft.Note(
        "Beats in a row declare the same change, and each counts as a new one. Mark only the first "
        "beat after a change.");
  }
}

}  // namespace nexttouch::formats
