#include "client/cli/commands/stream_ledger.h"

#include "nexttouch/client/session.h"
#include "nexttouch/core/invalid_input.h"

namespace nexttouch::cli {

void Ledger::AddEarlier(const v1::GuideRequest& request) {
  if (request.reference_changed()) reference_changes_.all.insert(next_id_);
  if (request.frame_moved()) frame_moves_.all.insert(next_id_);
  for (const v1::Touch& touch : request.touches()) next_id_ = touch.id() + 1;
  for (const auto* touches : {&request.touches(), &request.corrections()}) {
    for (const v1::Touch& touch : *touches) {
      const v1::Point& at = touch.position();
      entries_.emplace(Key{at.x(), at.y(), at.z(), touch.lat_ms()}, touch.id());
    }
  }
}

void Ledger::AddSent(const v1::GuideRequest& request) {
  // So that a row which is changed back is a correction too.
  for (const v1::Touch& touch : request.corrections()) {
    std::erase_if(entries_, [&](const auto& entry) { return entry.second == touch.id(); });
  }
  if (request.reference_changed()) reference_changes_.claimed.insert(next_id_);
  if (request.frame_moved()) frame_moves_.claimed.insert(next_id_);
  AddEarlier(request);
  for (const v1::Touch& touch : request.touches()) claimed_.insert(touch.id());
}

void Ledger::StartOver() {
  claimed_.clear();
  repeats_earlier_rows_ = false;
  reference_changes_.claimed.clear();
  frame_moves_.claimed.clear();
  last_row_ = 0;
}

bool Ledger::Changes::Claim(TouchId next) {
  if (claimed.count(next) >= all.count(next)) return false;
  claimed.insert(next);
  return true;
}

TouchId Ledger::Claim(const Key& least, const Key& most) {
  const auto end = entries_.upper_bound(most);
  for (auto entry = entries_.lower_bound(least); entry != end; ++entry) {
    if (claimed_.insert(entry->second).second) return entry->second;
  }
  return 0;
}

std::vector<TouchId> Ledger::Match(const std::vector<formats::RecordedTouch>& touches,
                                   Sorting& sorting) {
  std::vector<TouchId> ids;
  for (const formats::RecordedTouch& recorded : touches) {
    const auto [x, y, z] = recorded.touch.position;
    const Key key{x, y, z, recorded.touch.lat_ms};
    if (ids.emplace_back(Claim(key, key)) != 0) ++sorting.known;
  }
  repeats_earlier_rows_ = repeats_earlier_rows_ || sorting.known > 0;
  if (!repeats_earlier_rows_) return ids;

  // In a new copy of the same rows, an old position with a new time has been annotated again.
  for (std::size_t i = 0; i < touches.size(); ++i) {
    if (ids[i] != 0) continue;
    const auto [x, y, z] = touches[i].touch.position;
    ids[i] = Claim({x, y, z, -kMaxLatMs}, {x, y, z, kMaxLatMs});
    if (ids[i] == 0) continue;
    sorting.corrections.emplace_back(client::MakeTouch(touches[i].touch, touches[i].label))
        .set_id(ids[i]);
  }
  return ids;
}

// `next_row` is the touch that the row after it repeats, or 0. With no known row on either side it
// is taken as new: to declare twice only costs a little, and to pass a change over misleads.
void Ledger::SortDeclaration(formats::Declaration declaration, TouchId next_row, Sorting& sorting) {
  const auto is_known = [&](Changes& changes) {
    return changes.Claim(next_row) || (last_row_ != 0 && changes.Claim(last_row_ + 1));
  };
  const bool knows_reference = declaration.reference_changed && is_known(reference_changes_);
  const bool knows_move = declaration.frame_moved && is_known(frame_moves_);
  formats::Recording& fresh = sorting.fresh;
  if (knows_reference || knows_move) {
    sorting.too_late += fresh.touches.size() + fresh.declarations.size();
    fresh.touches.clear();
    fresh.declarations.clear();
  }
  declaration.reference_changed &= !knows_reference;
  declaration.frame_moved &= !knows_move;
  if (!declaration.reference_changed && !declaration.frame_moved) return;
  if (next_row != 0) {
    ++sorting.too_late;
    return;
  }
  declaration.touches_before = fresh.touches.size();
  declaration.interventions_before = fresh.interventions.size();
  fresh.declarations.push_back(declaration);
}

Ledger::Sorting Ledger::Sort(const formats::Recording& gained) {
  Sorting sorting;
  sorting.fresh.zones = gained.zones;
  const std::vector<TouchId> ids = Match(gained.touches, sorting);
  std::size_t row = 0;
  const auto sort_up_to = [&](std::size_t end) {
    for (; row < end; ++row) {
      last_row_ = ids[row];
      if (ids[row] == 0) sorting.fresh.touches.push_back(gained.touches[row]);
    }
  };
  for (const formats::Declaration& declaration : gained.declarations) {
    sort_up_to(declaration.touches_before);
    SortDeclaration(declaration, row < ids.size() ? ids[row] : 0, sorting);
  }
  sort_up_to(ids.size());
  return sorting;
}

}  // namespace nexttouch::cli
