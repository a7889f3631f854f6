#include "client/feed/ledger.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace nexttouch::feed {
namespace {

// Takes out all that must keep its side of a declaration, and says how much that was.
std::size_t ClearOrdered(v1::GuideRequest& request) {
  const std::size_t count =
      RowsOf(request).size() + (request.reference_changed() || request.frame_moved() ? 1 : 0);
  request.clear_touches();
  request.clear_paces();
  request.clear_failed_lesions();
  request.clear_reference_changed();
  request.clear_frame_moved();
  return count;
}

}  // namespace

void Ledger::AddEarlier(const v1::Step& step) {
  const v1::GuideRequest& request = step.request();
  holdings_.Add(step);
  declarations_.Add(request);
  stretches_.resize(holdings_.rows.size(), declarations_.latest_stretch());
  const auto add_form = [this](const Row& row) {
    if (const auto index = holdings_.IndexOf(row.kind, row.id)) {
      forms_.emplace(PlaceOf(row), Form{row, *index});
    }
  };
  std::ranges::for_each(RowsOf(request), add_form);
  std::ranges::for_each(request.corrections(), add_form, ToRow);
}

void Ledger::AddSent(const v1::Step& step) {
  std::size_t index = holdings_.rows.size();
  AddEarlier(step);
  for (; index < holdings_.rows.size(); ++index) claimed_.insert(index);
  // To give again what has just been taken back is no repeat.
  claimed_.insert(holdings_.latest_withdrawn.begin(), holdings_.latest_withdrawn.end());
}

void Ledger::StartOver() {
  claimed_.clear();
  named_.clear();
  input_is_a_copy_ = false;
  declarations_.StartOver();
}

Ledger::Sorting Ledger::Sort(std::vector<Item> items, Input input) {
  if (input == Input::kMessage) {
    claimed_.clear();
    named_.clear();
    declarations_.BeginInput();
  }
  std::vector<Matches> matches(items.size());
  for (std::size_t i = 0; i < items.size(); ++i) {
    if (items[i].withdraws) continue;
    for (Row& row : RowsOf(items[i].request)) matches[i].push_back({std::move(row)});
    MatchRepeats(matches[i], input);
  }
  if (input == Input::kTable) MatchEdits(matches);

  Sorting sorting;
  std::size_t next = 0;  // The first item from this one on that has rows.
  for (std::size_t i = 0; i < items.size(); ++i) {
    while (next < items.size() && (next < i || matches[next].empty())) ++next;
    v1::GuideRequest& request = items[i].request;
    SortDeclarations(request, next < items.size() ? matches[next].front().form : nullptr, sorting);
    SortZones(request, input);
    SortRows(request, matches[i], sorting);
    sorting.fresh.push_back(std::move(items[i]));
  }
  std::erase_if(sorting.fresh, [](const Item& item) { return item.request.ByteSizeLong() == 0; });
  return sorting;
}

const Holdings::HeldRow* Ledger::NameForWithdrawal(const Row& row) {
  const Form* const form =
      Claim(row, named_, [&](const Form& one) { return !one.outdated && ReadsAs(row, one.row); });
  return form ? &holdings_.rows[form->index] : nullptr;
}

Ledger::Place Ledger::PlaceOf(const Row& row) {
  return {row.kind, row.position.x, row.position.y, row.position.z};
}

// The oldest form at the row's place that fits, of a row that is not among the `claimed` yet.
template <class Test>
Ledger::Form* Ledger::Claim(const Row& row, std::set<std::size_t>& claimed, Test fits) {
  if (std::isnan(Norm(row.position))) return nullptr;  // It has no place in the order.
  for (auto [entry, end] = forms_.equal_range(PlaceOf(row)); entry != end; ++entry) {
    Form& form = entry->second;
    if (fits(form) && claimed.insert(form.index).second) return &form;
  }
  return nullptr;
}

void Ledger::MatchRepeats(Matches& matches, Input input) {
  for (Match& match : matches) {
    match.form = Claim(match.row, claimed_, [&](const Form& form) {
      return !form.outdated && ReadsAs(match.row, form.row);
    });
    match.is_repeat = match.form != nullptr;
    input_is_a_copy_ |= match.is_repeat;
  }
  if (input == Input::kTable || std::ranges::all_of(matches, &Match::is_repeat)) return;
  // A catheter that holds still may well read the same time again on some of its electrodes.
  for (Match& match : matches) {
    if (match.form) claimed_.erase(match.form->index);
    match = {std::move(match.row)};
  }
}

// In a new copy of the same rows, one at an old position has been labelled or annotated again.
void Ledger::MatchEdits(std::vector<Matches>& matches) {
  const auto match_the_rest = [&](auto fits) {
    for (Matches& item : matches) {
      for (Match& match : item) {
        if (match.form) continue;
        match.form =
            Claim(match.row, claimed_, [&](const Form& form) { return fits(match.row, form); });
        input_is_a_copy_ |= match.form != nullptr;
      }
    }
  };
  match_the_rest([](const Row& row, const Form& form) {
    return !form.outdated && row.value == form.row.value;
  });
  if (!input_is_a_copy_) return;
  match_the_rest(
      [this](const Row&, const Form& form) { return holdings_.rows[form.index].stands; });
}

void Ledger::SortDeclarations(v1::GuideRequest& request, const Form* next, Sorting& sorting) {
  const auto [reference_is_known, move_is_known] = declarations_.Pass(request, StretchOf(next));
  if (reference_is_known || move_is_known) {
    ++sorting.known;
    for (Item& item : sorting.fresh) {
      if (!item.withdraws) sorting.too_late += ClearOrdered(item.request);
    }
  }
  if (reference_is_known) request.clear_reference_changed();
  if (move_is_known) request.clear_frame_moved();
  if (next && (request.reference_changed() || request.frame_moved())) {
    ++sorting.too_late;
    request.clear_reference_changed();
    request.clear_frame_moved();
  }
}

void Ledger::SortZones(v1::GuideRequest& request, Input input) const {
  if (!request.withdrawn_zone_ids().empty()) return;  // It may mark one anew at the same place.
  std::vector<Zone> seen;
  for (v1::Zone& message : std::exchange(*request.mutable_avoid(), {})) {
    const Zone zone{{message.centre().x(), message.centre().y(), message.centre().z()},
                    message.radius_mm(),
                    message.label()};
    // A table keeps the row of a zone that was withdrawn. A message asks for it anew.
    const bool was_sent =
        holdings_.IdOf(zone) ||
        (input == Input::kTable && std::ranges::count(holdings_.withdrawn_zones, zone) > 0);
    // After a move, the numbers of an earlier zone are another place.
    if ((was_sent && !request.frame_moved()) || std::ranges::count(seen, zone) > 0) continue;
    seen.push_back(zone);
    *request.add_avoid() = std::move(message);
  }
}

// Leaves the request its new rows. Only a beat of touches can be new in part.
void Ledger::SortRows(v1::GuideRequest& request, const Matches& matches, Sorting& sorting) {
  if (matches.empty()) return;
  declarations_.PassRow(StretchOf(matches.back().form));
  if (std::ranges::none_of(matches, &Match::form)) return;

  google::protobuf::RepeatedPtrField<v1::Touch> new_touches;
  for (int row = 0; const Match& match : matches) {
    if (!match.form) {
      *new_touches.Add() = request.touches(row);
    } else if (match.is_repeat) {
      ++sorting.known;
    } else {
      SortEdit(request, row, match, sorting);
    }
    ++row;
  }
  *request.mutable_touches() = std::move(new_touches);
  request.clear_paces();
  request.clear_failed_lesions();
}

void Ledger::SortEdit(const v1::GuideRequest& request, int row, const Match& match,
                      Sorting& sorting) {
  const Holdings::HeldRow& held = holdings_.rows[match.form->index];
  // Only a touch can be corrected. Any other is sent anew, which puts it in the latest frame.
  const bool is_touch = held.kind == Kind::kTouch;
  if (!held.stands || !(is_touch || StretchOf(match.form) == declarations_.latest_stretch())) {
    ++(match.row.value == match.form->row.value ? sorting.known : sorting.too_late);
    return;
  }
  v1::GuideRequest edit;
  if (is_touch) {
    (*edit.add_corrections() = request.touches(row)).set_id(held.id);
  } else {
    edit = request;
    AddWithdrawal(held.kind, held.id, edit);
  }
  sorting.fresh.push_back({std::move(edit)});
  for (auto [entry, end] = forms_.equal_range(PlaceOf(match.row)); entry != end; ++entry) {
    entry->second.outdated |= entry->second.index == match.form->index;
  }
}

std::optional<std::size_t> Ledger::StretchOf(const Form* form) const {
  return form ? std::optional(stretches_[form->index]) : std::nullopt;
}

}  // namespace nexttouch::feed
