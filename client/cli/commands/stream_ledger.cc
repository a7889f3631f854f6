#include "client/cli/commands/stream_ledger.h"

#include "nexttouch/client/session.h"
#include "nexttouch/core/invalid_input.h"

namespace nexttouch::cli {

void Ledger::AddEarlier(const v1::GuideRequest& request) {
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
  AddEarlier(request);
  for (const v1::Touch& touch : request.touches()) claimed_.insert(touch.id());
}

void Ledger::StartOver() {
  claimed_.clear();
  repeats_earlier_rows_ = false;
}

TouchId Ledger::Claim(const Key& least, const Key& most) {
  const auto end = entries_.upper_bound(most);
  for (auto entry = entries_.lower_bound(least); entry != end; ++entry) {
    if (claimed_.insert(entry->second).second) return entry->second;
  }
  return 0;
}

Ledger::Sorting Ledger::Sort(const std::vector<formats::RecordedTouch>& touches) {
  std::vector<formats::RecordedTouch> unknown;
  for (const formats::RecordedTouch& recorded : touches) {
    const auto [x, y, z] = recorded.touch.position;
    const Key key{x, y, z, recorded.touch.lat_ms};
    if (Claim(key, key) == 0) unknown.push_back(recorded);
  }
  Sorting sorting;
  sorting.known = touches.size() - unknown.size();
  repeats_earlier_rows_ = repeats_earlier_rows_ || sorting.known > 0;

  // In a new copy of the same rows, an old position with a new time has been annotated again.
  for (const formats::RecordedTouch& recorded : unknown) {
    const auto [x, y, z] = recorded.touch.position;
    const TouchId id =
        repeats_earlier_rows_ ? Claim({x, y, z, -kMaxLatMs}, {x, y, z, kMaxLatMs}) : 0;
    if (id == 0) {
      sorting.fresh.touches.push_back(recorded);
    } else {
      sorting.corrections.emplace_back(client::MakeTouch(recorded.touch, recorded.label))
          .set_id(id);
    }
  }
  return sorting;
}

}  // namespace nexttouch::cli
