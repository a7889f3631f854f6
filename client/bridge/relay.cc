#include "client/bridge/relay.h"

#include <fmt/format.h>
#include <google/protobuf/util/json_util.h>

#include <algorithm>
#include <iterator>
#include <optional>
#include <utility>

#include "client/bridge/message.h"
#include "nexttouch/wire/convert.h"

namespace nexttouch::bridge {
namespace {

v1::GuideRequest ToRequest(const std::vector<formats::RecordedTouch>& beat) {
  v1::GuideRequest request;
  for (const formats::RecordedTouch& recorded : beat) {
    *request.add_touches() = client::MakeTouch(recorded.touch, recorded.label);
  }
  return request;
}

// A beat is told by its content, as a peer may stamp a message afresh when it sends it again.
std::string BeatKey(const v1::GuideRequest& request) {
  v1::GuideRequest beat;
  *beat.mutable_touches() = request.touches();
  for (v1::Touch& touch : *beat.mutable_touches()) touch.clear_id();
  return beat.SerializeAsString();
}

// A declaration has no content to be told by, so it is a repeat if any beat after it is.
std::size_t CountRepeated(const std::vector<formats::Stretch>& stretches,
                          const std::unordered_set<std::string>& known_beats) {
  const auto is_known = [&](const auto& beat) {
    return known_beats.contains(BeatKey(ToRequest(beat)));
  };
  std::size_t count = stretches.size();
  while (count > 0 && std::ranges::none_of(stretches[count - 1].beats, is_known)) --count;
  return count;
}

// An anatomy's named chambers, each with only its own vertices.
std::map<std::string, Mesh> Split(const Mesh& anatomy) {
  std::map<std::string, Mesh> chambers;
  std::size_t next = 0;
  for (const auto& [name, triangle_count] : anatomy.chambers) {
    Mesh& mesh = chambers[name];
    std::map<std::uint32_t, std::uint32_t> new_index;
    for (const std::size_t end = next + triangle_count; next < end; ++next) {
      for (std::uint32_t& corner : mesh.triangles.emplace_back(anatomy.triangles[next])) {
        const auto [entry, is_new] = new_index.try_emplace(corner, mesh.vertices_mm.size());
        if (is_new) mesh.vertices_mm.push_back(anatomy.vertices_mm[corner]);
        corner = entry->second;
      }
    }
  }
  return chambers;
}

Mesh Join(const std::map<std::string, Mesh>& chambers) {
  Mesh all;
  for (const auto& [name, mesh] : chambers) {
    const auto first = static_cast<std::uint32_t>(all.vertices_mm.size());
    all.vertices_mm.insert(all.vertices_mm.end(), mesh.vertices_mm.begin(), mesh.vertices_mm.end());
    for (const auto& [a, b, c] : mesh.triangles) {
      all.triangles.push_back({first + a, first + b, first + c});
    }
    all.chambers.push_back({name, static_cast<std::uint32_t>(mesh.triangles.size())});
  }
  return all;
}

template <class Ids>
std::string Listed(const char* what, const Ids& ids) {
  return ids.empty() ? "" : fmt::format("; {} {}", what, fmt::join(ids, " "));
}

}  // namespace

Relay::Relay(const client::Client& client, client::Session& session, StepSink on_step,
             DelaySink on_delay)
    : session_(session), on_step_(std::move(on_step)), on_delay_(std::move(on_delay)) {
  advice_.proposal.reason = "No touch has come yet.";
  v1::WatchSessionRequest request;
  request.set_session_id(session.id());
  request.set_recorded_only(true);
  request.set_include_anatomy(true);
  v1::Anatomy anatomy;
  client.WatchSession(request, [&](const v1::WatchSessionResponse& event) {
    if (event.has_session()) has_cycle_length_ = event.session().options().has_cycle_length_ms();
    if (event.has_anatomy()) anatomy = event.anatomy();
    if (event.has_step()) Remember(event.step());
    return true;
  });
  if (!anatomy.chambers().empty()) chambers_ = Split(wire::FromWire(anatomy));
}

Receipt Relay::Deliver(const Change& change) try {
  const Change::Content& content = change.content;
  if (const auto* readings = std::get_if<Readings>(&content)) return SendReadings(*readings);
  if (const auto* shell = std::get_if<Shell>(&content))
    return SendShell(change.device, shell->mesh);
  if (const auto* list = std::get_if<ZoneList>(&content)) return SendZones(list->zones);
  if (const auto* request = std::get_if<JsonRequest>(&content)) return SendJson(request->text);
  return std::get<Receipt>(content);
} catch (const BadMessage& error) {
  return {std::string("refused: ") + error.what()};
}

Receipt Relay::SendReadings(const Readings& readings) {
  const std::size_t repeated_stretches = CountRepeated(readings.stretches, beats_);
  const bool is_one_beat =
      readings.stretches.size() == 1 && readings.stretches[0].beats.size() == 1;
  std::string openings;
  std::vector<TouchId> ids;
  std::string refusals;
  for (std::size_t i = 0; i < readings.stretches.size(); ++i) {
    const formats::Stretch& stretch = readings.stretches[i];
    openings += Open(stretch, i < repeated_stretches);  // First, so that the advice heeds it.
    for (const auto& beat : stretch.beats) {
      v1::GuideRequest request = ToRequest(beat);
      if (beats_.contains(BeatKey(request))) continue;
      if (readings.cycle_length_ms && !has_cycle_length_) {
        request.set_cycle_length_ms(*readings.cycle_length_ms);
      }
      try {
        std::ranges::copy(Send(request).touch_ids(), std::back_inserter(ids));
      } catch (const BadMessage& error) {  // The rest of the message may be sound.
        if (is_one_beat) throw;
        refusals += fmt::format("; skipped a beat: {}", error.what());
      }
    }
  }
  const std::string skipped = readings.skipped + refusals;
  if (!ids.empty() || !openings.empty()) {
    return {"stored" + Listed("touches", ids) + openings + skipped, skipped.empty()};
  }
  return {refusals.empty() ? "repeat" : "refused: it holds no new, usable beat" + refusals};
}

// Sends the declaration and the zones that do not stand yet, and gives them as a receipt does.
std::string Relay::Open(const formats::Stretch& stretch, bool is_repeat) {
  Update update{.reference_changed = stretch.opening.reference_changed && !is_repeat,
                .frame_moved = stretch.opening.frame_moved && !is_repeat};
  for (const Zone& zone : stretch.opening.avoid) {
    // After a move, the numbers of an earlier zone are another place.
    if (update.frame_moved || !IdOf(zone)) update.avoid.push_back(zone);
  }
  const std::string declared = formats::DeclaredText(update.reference_changed, update.frame_moved);
  if (declared.empty() && update.avoid.empty()) return "";
  return Listed("zones", Send(wire::ToWire(update)).zone_ids()) +
         (declared.empty() ? "" : "; " + declared);
}

std::optional<ZoneId> Relay::IdOf(const Zone& zone) const {
  const auto found = std::ranges::find(zones_, zone, &std::pair<const ZoneId, Zone>::second);
  return found == zones_.end() ? std::nullopt : std::optional(found->first);
}

Receipt Relay::SendShell(const std::string& chamber, const Mesh& mesh) {
  const Mesh none;
  const Mesh& old = chambers_.contains(chamber) ? chambers_.at(chamber) : none;
  if (old.vertices_mm == mesh.vertices_mm && old.triangles == mesh.triangles)
    return {"repeat", true};
  // An anatomy is in one frame, so chambers from before a move cannot go with this one.
  Chambers chambers = chambers_are_stale_ ? Chambers() : chambers_;
  chambers[chamber] = mesh;
  if (mesh.triangles.empty()) chambers.erase(chamber);
  if (chambers.empty()) {
    throw BadMessage(chambers_are_stale_
                         ? "after a move, send a chamber that stays; that drops the others"
                         : "a session's last chamber can be replaced, not removed");
  }
  std::string dropped;
  for (const auto& [name, earlier] : chambers_) {
    if (name == chamber || chambers.contains(name)) continue;
    dropped += fmt::format("; dropped {}, which is from before the move", name);
  }
  v1::GuideRequest request;
  *request.mutable_anatomy() = wire::ToWire(Join(chambers));
  Send(request);
  chambers_ = std::move(chambers);
  return {"stored" + dropped, dropped.empty()};
}

// A list withdraws only what the list before it named, so zones from elsewhere stay.
Receipt Relay::SendZones(const std::vector<Zone>& zones) {
  v1::GuideRequest request;
  std::vector<ZoneId> listed;
  for (const Zone& zone : zones) {
    if (const std::optional<ZoneId> id = IdOf(zone)) {
      listed.push_back(*id);
    } else {
      *request.add_avoid() = wire::ToWire(zone);
    }
  }
  for (const auto& [id, zone] : zones_) {
    if (std::ranges::count(listed_zones_, id) > 0 && std::ranges::count(zones, zone) == 0) {
      request.add_withdrawn_zone_ids(id);
    }
  }
  const bool is_news = !request.avoid().empty() || !request.withdrawn_zone_ids().empty();
  if (is_news) std::ranges::copy(Send(request).zone_ids(), std::back_inserter(listed));
  listed_zones_ = std::move(listed);
  return {is_news ? "stored" : "repeat", true};
}

Receipt Relay::SendJson(const std::string& text) {
  v1::GuideRequest request;
  const auto status = google::protobuf::util::JsonStringToMessage(text, &request);
  if (!status.ok())
    throw BadMessage("it is no GuideRequest in JSON: " + std::string(status.message()));
  if (request.has_anatomy() || !request.touches().empty()) {
    throw BadMessage("anatomy and new touches have messages of their own");
  }
  return {"stored" + Listed("zones", Send(request).zone_ids()), true};
}

v1::GuideResponse Relay::Send(const v1::GuideRequest& request) {
  std::optional<v1::GuideResponse> response;
  while (!response) {
    try {
      response = session_.Send(request);
    } catch (const client::Error& error) {
      const bool is_full = error.code() == client::ErrorCode::kResourceExhausted;
      // A surface may be too large ever to be taken, and touches must not wait behind it.
      if (error.code() == client::ErrorCode::kRejected || (is_full && request.has_anatomy())) {
        throw BadMessage(error.what());
      }
      if (!is_full && error.code() != client::ErrorCode::kUnavailable) throw;
      on_delay_(error.what());
    }
  }

  v1::Step step;
  *step.mutable_proposal() = response->proposal();
  v1::GuideRequest& sent = *step.mutable_request() = request;
  sent.set_session_id(session_.id());
  sent.set_sequence(response->sequence());
  for (int i = 0; i < sent.touches_size(); ++i) {
    sent.mutable_touches(i)->set_id(response->touch_ids(i));
  }
  for (int i = 0; i < sent.avoid_size(); ++i) sent.mutable_avoid(i)->set_id(response->zone_ids(i));
  Remember(step);
  on_step_(std::move(step), advice_);
  return *response;
}

void Relay::Remember(const v1::Step& step) {
  const v1::GuideRequest& request = step.request();
  if (request.frame_moved()) chambers_are_stale_ = true;
  if (request.has_anatomy()) chambers_are_stale_ = false;
  if (!request.touches().empty()) beats_.insert(BeatKey(request));
  if (request.has_cycle_length_ms()) has_cycle_length_ = true;
  if (request.forget_cycle_length()) has_cycle_length_ = false;
  for (const ZoneId id : request.withdrawn_zone_ids()) zones_.erase(id);
  for (const v1::Zone& zone : request.avoid()) zones_[zone.id()] = wire::FromWire(zone);

  advice_.proposal = wire::FromWire(step.proposal());
  if (!advice_.moved_zones && advice_.proposal.moved_zones.empty()) return;
  std::vector<Zone>& moved = advice_.moved_zones.emplace();
  for (const auto& [id, centre, doubt_mm] : advice_.proposal.moved_zones) {
    const auto sent = zones_.find(id);
    if (sent == zones_.end()) continue;
    moved.push_back({centre, sent->second.radius_mm + doubt_mm, sent->second.label});
  }
}

}  // namespace nexttouch::bridge
