#include "client/bridge/relay.h"

#include <fmt/format.h>
#include <google/protobuf/util/json_util.h>

#include <algorithm>
#include <optional>
#include <utility>

#include "client/bridge/message.h"
#include "nexttouch/wire/convert.h"

namespace nexttouch::bridge {
namespace {

// An anatomy's named chambers, each with only its own vertices.
std::map<std::string, Mesh> Split(const v1::Anatomy& message) {
  std::map<std::string, Mesh> chambers;
  if (message.chambers().empty()) return chambers;
  const Mesh anatomy = wire::FromWire(message);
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

template <class Messages>
std::string ListedIds(const char* what, const Messages& messages) {
  std::vector<std::uint64_t> ids;
  ids.reserve(messages.size());
  for (const auto& message : messages) ids.push_back(message.id());
  return Listed(what, ids);
}

std::string NewIds(const v1::GuideRequest& stored) {
  return ListedIds("touches", stored.touches()) + ListedIds("paces", stored.paces()) +
         ListedIds("lesions", stored.failed_lesions()) + ListedIds("zones", stored.avoid());
}

// What a table has done beyond adding rows, which its sender may not be sure of.
std::string OtherEffects(const v1::GuideRequest& stored) {
  const std::string declared =
      formats::DeclaredText(stored.reference_changed(), stored.frame_moved());
  return Listed("withdrew touches", stored.retracted_touch_ids()) +
         Listed("withdrew paces", stored.withdrawn_pace_ids()) +
         Listed("withdrew lesions", stored.withdrawn_lesion_ids()) +
         (declared.empty() ? "" : "; " + declared);
}

// Why parts of a message were neither stored nor repeats.
std::vector<std::string> Faults(const feed::Feed::Outcome& outcome,
                                std::vector<std::string> refusals) {
  if (outcome.halted) refusals.back() += " (so the rest was left out)";
  if (outcome.too_late > 0) {
    refusals.emplace_back(
        "what is new in it would change which rows lie before a change of reference or frame");
  }
  if (outcome.unmatched > 0) {
    refusals.emplace_back("a row that is marked as withdrawn repeats none that the session has");
  }
  return refusals;
}

std::vector<Zone> MovedZones(const feed::Holdings& holdings, const Proposal& proposal) {
  std::vector<Zone> moved;
  for (const auto& [id, centre, doubt_mm] : proposal.moved_zones) {
    const auto sent = holdings.zones.find(id);
    if (sent == holdings.zones.end()) continue;
    moved.push_back({centre, sent->second.radius_mm + doubt_mm, sent->second.label});
  }
  return moved;
}

Zone InLatestFrame(const feed::Row& lesion, const std::vector<FrameMove>& moves) {
  const auto next_move = std::ranges::find_if(
      moves, [&](const FrameMove& move) { return lesion.id < move.first_lesion; });
  return {next_move == moves.end() ? lesion.position : Moved(lesion.position, next_move->motion),
          lesion.value, lesion.label.empty() ? fmt::format("lesion {}", lesion.id) : lesion.label};
}

}  // namespace

Relay::Relay(const client::Client& client, client::Session& session, Hooks hooks)
    : session_(session),
      hooks_(std::move(hooks)),
      feed_(client, session.id(),
            {.send = [this](const v1::GuideRequest& request) { return Send(request); },
             .on_step =
                 [this](const v1::Step& step) {
                   Remember(step);
                   hooks_.on_step(step, CurrentAdvice());
                 },
             .on_record =
                 [this](const v1::WatchSessionResponse& event) {
                   if (event.has_anatomy()) chambers_ = Split(event.anatomy());
                   if (event.has_step()) Remember(event.step());
                 }}) {}

Receipt Relay::Deliver(const Change& change) try {
  stored_.reset();
  refusals_.clear();
  if (std::exchange(latest_link_, change.link) != change.link) feed_.StartOver();
  if (IsLeftOver(change)) return {"repeat"};

  const Change::Content& content = change.content;
  if (const auto* table = std::get_if<Readings>(&content)) return SendReadings(change.link, *table);
  if (const auto* shell = std::get_if<Shell>(&content))
    return SendShell(change.device, shell->mesh);
  if (const auto* list = std::get_if<ZoneList>(&content)) return SendZones(list->zones);
  if (const auto* request = std::get_if<JsonRequest>(&content)) return SendJson(request->text);
  return std::get<Receipt>(content);
} catch (const BadMessage& error) {
  return {std::string("refused: ") + error.what()};
}

Advice Relay::CurrentAdvice() const {
  const feed::Holdings& holdings = feed_.holdings();
  v1::Proposal none;
  none.set_status(v1::SEARCH_STATUS_NEED_MORE_TOUCHES);
  none.set_reason("No touch has come yet.");
  const v1::Proposal& proposal = holdings.proposal ? *holdings.proposal : none;

  Advice advice{wire::FromWire(proposal), hooks_.word(proposal, holdings.axes)};
  if (has_moved_zone_) advice.moved_zones = MovedZones(holdings, advice.proposal);
  for (const feed::Holdings::HeldRow& row : holdings.rows) {
    advice.is_pacing |= row.kind == feed::Kind::kPace;
    if (row.kind != feed::Kind::kLesion) continue;
    std::vector<Zone>& lesions =
        advice.failed_lesions ? *advice.failed_lesions : advice.failed_lesions.emplace();
    if (row.stands) lesions.push_back(InLatestFrame(row, advice.proposal.frame_moves));
  }
  return advice;
}

// Slicer may open a link with its last text, and gives it no timestamp. Those times are not of the
// present pose, and only their values can tell. An electrode that was lost then gave no row.
bool Relay::IsLeftOver(const Change& change) const {
  if (!change.unplaced || links_with_news_.contains(change.link)) return false;
  const std::vector<feed::Row>& latest = feed_.holdings().latest_rows;
  auto wanted = latest.begin();
  for (const feed::Item& item : feed::ToItems(*change.unplaced)) {
    for (const feed::Row& row : feed::RowsOf(item.request)) {
      if (wanted != latest.end() && feed::ReadsAs(row, *wanted)) ++wanted;
    }
  }
  return !latest.empty() && wanted == latest.end();
}

Receipt Relay::SendReadings(LinkId link, const Readings& readings) {
  const feed::Feed::Outcome outcome = feed_.Take(readings, feed::Input::kMessage);
  if (stored_) links_with_news_.insert(link);
  return ReceiptFor(outcome, &readings);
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
  Require(request);
  chambers_ = std::move(chambers);
  return {"stored" + dropped, dropped.empty()};
}

// A list withdraws only what the list before it named, so zones from elsewhere stay.
Receipt Relay::SendZones(const std::vector<Zone>& zones) {
  v1::GuideRequest request;
  std::vector<ZoneId> listed;
  for (const Zone& zone : zones) {
    if (const std::optional<ZoneId> id = feed_.holdings().IdOf(zone)) {
      listed.push_back(*id);
    } else {
      *request.add_avoid() = wire::ToWire(zone);
    }
  }
  for (const auto& [id, zone] : feed_.holdings().zones) {
    if (std::ranges::count(listed_zones_, id) > 0 && std::ranges::count(zones, zone) == 0) {
      request.add_withdrawn_zone_ids(id);
    }
  }
  const bool is_news = !request.avoid().empty() || !request.withdrawn_zone_ids().empty();
  if (is_news) {
    const v1::Step step = Require(request);
    for (const v1::Zone& zone : step.request().avoid()) listed.push_back(zone.id());
  }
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
  return ReceiptFor(feed_.Take(std::move(request)), nullptr);
}

// `table` is null for a request in JSON.
Receipt Relay::ReceiptFor(const feed::Feed::Outcome& outcome, const Readings* table) const {
  const std::vector<std::string> faults = Faults(outcome, refusals_);
  std::string skipped = table ? SkippedText(*table) : "";
  if (!stored_ && faults.empty()) return {"repeat"};
  if (!stored_) return {fmt::format("refused: {}{}", fmt::join(faults, "; "), skipped)};
  for (const std::string& fault : faults) skipped += "; skipped a part: " + fault;
  return {"stored" + NewIds(*stored_) + (table ? OtherEffects(*stored_) : "") + skipped,
          skipped.empty()};
}

v1::Step Relay::Require(const v1::GuideRequest& request) {
  std::optional<v1::Step> step = feed_.Send(request);
  if (!step) throw BadMessage(refusals_.back());
  return *std::move(step);
}

std::optional<v1::Step> Relay::Send(const v1::GuideRequest& request) {
  while (true) {
    try {
      v1::Step step = feed::Exchange(session_, request);
      if (!request.has_anatomy())
        (stored_ ? *stored_ : stored_.emplace()).MergeFrom(step.request());
      return step;
    } catch (const client::Error& error) {
      const bool is_full = error.code() == client::ErrorCode::kResourceExhausted;
      // A surface may be too large ever to be taken, and touches must not wait behind it.
      if (error.code() == client::ErrorCode::kRejected || (is_full && request.has_anatomy())) {
        refusals_.emplace_back(error.what());
        return std::nullopt;
      }
      if (!is_full && error.code() != client::ErrorCode::kUnavailable) throw;
      hooks_.on_delay(error.what());
    }
  }
}

void Relay::Remember(const v1::Step& step) {
  if (step.request().frame_moved()) chambers_are_stale_ = true;
  if (step.request().has_anatomy()) chambers_are_stale_ = false;
  if (!step.proposal().moved_zones().empty()) has_moved_zone_ = true;
}

}  // namespace nexttouch::bridge
