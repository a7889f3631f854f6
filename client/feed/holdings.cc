#include "client/feed/holdings.h"

#include <algorithm>

#include "nexttouch/wire/convert.h"

namespace nexttouch::feed {

void Holdings::Add(const v1::Session& session) {
  const Options options = wire::FromWire(session.options());
  ecg_onset_lat_ms = options.ecg_onset_lat_ms;
  cycle_length_ms = options.cycle_length_ms;
  if (session.has_axes()) axes = wire::FromWire(session.axes());
}

void Holdings::Add(const v1::Step& step) {
  const v1::GuideRequest& request = step.request();
  AddRows(request);
  for (const ZoneId id : request.withdrawn_zone_ids()) {
    if (const auto zone = zones.extract(id)) withdrawn_zones.push_back(zone.mapped());
  }
  for (const v1::Zone& zone : request.avoid()) zones[zone.id()] = wire::FromWire(zone);
  if (request.has_ecg_onset_lat_ms()) ecg_onset_lat_ms = request.ecg_onset_lat_ms();
  if (request.has_cycle_length_ms()) cycle_length_ms = request.cycle_length_ms();
  if (request.forget_ecg_onset()) ecg_onset_lat_ms.reset();
  if (request.forget_cycle_length()) cycle_length_ms.reset();
  if (request.has_axes()) axes = wire::FromWire(request.axes());
  proposal = step.proposal();
}

void Holdings::AddRows(const v1::GuideRequest& request) {
  std::vector<Row> added = RowsOf(request);
  for (const Row& row : added) {
    index_[{row.kind, row.id}] = rows.size();
    rows.push_back({row});
  }
  if (!added.empty()) latest_rows = std::move(added);

  for (const v1::Touch& touch : request.corrections()) {
    if (const auto index = IndexOf(Kind::kTouch, touch.id())) rows[*index] = {ToRow(touch)};
  }
  latest_withdrawn.clear();
  const auto withdraw = [this](Kind kind, const auto& ids) {
    for (const std::uint64_t id : ids) {
      if (const auto index = IndexOf(kind, id)) latest_withdrawn.push_back(*index);
    }
  };
  withdraw(Kind::kTouch, request.retracted_touch_ids());
  withdraw(Kind::kPace, request.withdrawn_pace_ids());
  withdraw(Kind::kLesion, request.withdrawn_lesion_ids());
  for (const std::size_t index : latest_withdrawn) rows[index].stands = false;
}

std::optional<std::size_t> Holdings::IndexOf(Kind kind, std::uint64_t id) const {
  const auto found = index_.find({kind, id});
  return found == index_.end() ? std::nullopt : std::optional(found->second);
}

std::size_t Holdings::CountStanding(Kind kind) const {
  return std::ranges::count_if(rows,
                               [&](const HeldRow& row) { return row.kind == kind && row.stands; });
}

std::optional<ZoneId> Holdings::IdOf(const Zone& zone) const {
  const auto found = std::ranges::find(zones, zone, &std::pair<const ZoneId, Zone>::second);
  return found == zones.end() ? std::nullopt : std::optional(found->first);
}

}  // namespace nexttouch::feed
