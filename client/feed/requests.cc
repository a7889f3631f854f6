#include "client/feed/requests.h"

#include <algorithm>
#include <variant>

#include "nexttouch/wire/convert.h"

namespace nexttouch::feed {
namespace {

Point ToPoint(const v1::Point& point) { return {point.x(), point.y(), point.z()}; }

v1::GuideRequest RequestOf(const formats::Event& event) {
  if (const auto* beat = std::get_if<formats::Beat>(&event)) return ToRequest(*beat);
  if (const auto* pace = std::get_if<Pace>(&event)) return wire::ToWire(Update{.paces = {*pace}});
  return wire::ToWire(Update{.failed_lesions = {std::get<Lesion>(event)}});
}

template <class Message>
void SetIds(const google::protobuf::RepeatedField<std::uint64_t>& ids,
            google::protobuf::RepeatedPtrField<Message>& messages) {
  for (int i = 0; i < std::min(ids.size(), messages.size()); ++i) messages[i].set_id(ids[i]);
}

}  // namespace

bool ReadsAs(const Row& row, const Row& earlier) {
  return row.kind == earlier.kind && row.value == earlier.value &&
         (row.label.empty() || row.label == earlier.label) &&
         (!row.acquired_s || row.acquired_s == earlier.acquired_s);
}

Row ToRow(const v1::Touch& touch) {
  Row row{Kind::kTouch, touch.id(), ToPoint(touch.position()), touch.lat_ms(), touch.label()};
  if (touch.has_acquire_time()) {
    const google::protobuf::Timestamp& time = touch.acquire_time();
    row.acquired_s = static_cast<double>(time.seconds()) + 1e-9 * time.nanos();
  }
  return row;
}

std::vector<Row> RowsOf(const v1::GuideRequest& request) {
  std::vector<Row> rows;
  rows.reserve(request.touches_size() + request.paces_size() + request.failed_lesions_size());
  for (const v1::Touch& touch : request.touches()) rows.push_back(ToRow(touch));
  for (const v1::Pace& pace : request.paces()) {
    rows.push_back({Kind::kPace, pace.id(), ToPoint(pace.position()), pace.match(), pace.label()});
  }
  for (const v1::Lesion& lesion : request.failed_lesions()) {
    rows.push_back(
        {Kind::kLesion, lesion.id(), ToPoint(lesion.centre()), lesion.radius_mm(), lesion.label()});
  }
  return rows;
}

void AddWithdrawal(Kind kind, std::uint64_t id, v1::GuideRequest& request) {
  switch (kind) {
    case Kind::kTouch:
      request.add_retracted_touch_ids(id);
      break;
    case Kind::kPace:
      request.add_withdrawn_pace_ids(id);
      break;
    case Kind::kLesion:
      request.add_withdrawn_lesion_ids(id);
      break;
  }
}

v1::GuideRequest ToRequest(std::span<const formats::RecordedTouch> beat) {
  v1::GuideRequest request;
  for (const formats::RecordedTouch& recorded : beat) {
    *request.add_touches() = client::MakeTouch(recorded.touch, recorded.label);
  }
  return request;
}

std::vector<Item> ToItems(const formats::Recording& recording) {
  std::vector<Item> items;
  std::size_t rows = 0;
  auto withdrawal = recording.withdrawals.begin();
  const auto add_withdrawals = [&] {
    for (; withdrawal != recording.withdrawals.end() && withdrawal->rows_before <= rows;
         ++withdrawal) {
      items.push_back({RequestOf(withdrawal->what), /*withdraws=*/true});
    }
  };
  add_withdrawals();
  for (const formats::Stretch& stretch : formats::Stretches(recording)) {
    if (stretch.declares() || !stretch.opening.avoid.empty()) {
      items.push_back({wire::ToWire(stretch.opening)});
    }
    for (const formats::Event& event : formats::Events(stretch)) {
      items.push_back({RequestOf(event)});
      rows += RowsOf(items.back().request).size();
      add_withdrawals();
    }
  }
  return items;
}

v1::Step Exchange(client::Session& session, const v1::GuideRequest& request) {
  const v1::GuideResponse response = session.Send(request);
  v1::Step step;
  *step.mutable_proposal() = response.proposal();
  v1::GuideRequest& sent = *step.mutable_request() = request;
  sent.set_session_id(session.id());
  sent.set_sequence(response.sequence());
  SetIds(response.touch_ids(), *sent.mutable_touches());
  SetIds(response.zone_ids(), *sent.mutable_avoid());
  SetIds(response.pace_ids(), *sent.mutable_paces());
  SetIds(response.lesion_ids(), *sent.mutable_failed_lesions());
  return step;
}

}  // namespace nexttouch::feed
