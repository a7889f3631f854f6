#include "client/cli/record.h"

#include <fmt/format.h>
#include <google/protobuf/util/time_util.h>

#include <map>
#include <string_view>

#include "client/cli/interrupt.h"
#include "client/cli/output.h"

namespace nexttouch::cli {
namespace {

// Quoted, with an apostrophe before whatever a spreadsheet could take for a formula. One that is
// set to another separator starts a cell in mid-text, so those places count too.
std::string TextCell(std::string_view text) {
  const auto is_any = [](char c, std::string_view set) { return set.find(c) != std::string::npos; };
  std::string cell = "\"";
  bool may_start_cell = true;
  for (const char c : text) {
    if (may_start_cell && is_any(c, "=+-@")) cell += '\'';
    cell.append(c == '"' ? 2 : 1, c);
    may_start_cell = is_any(c, ";\t\r\n") || (may_start_cell && is_any(c, " \""));
  }
  return cell + '"';
}

std::string PointCells(const v1::Point& point, bool present = true) {
  return present ? fmt::format("{},{},{}", point.x(), point.y(), point.z()) : ",,";
}

std::string TouchCells(const v1::Touch& touch) {
  return fmt::format("{},{},{}", PointCells(touch.position()), touch.lat_ms(),
                     TextCell(touch.label()));
}

std::string ProposalCells(const v1::Proposal& proposal) {
  return fmt::format("{},{},{},{},{},{}", ToText(proposal.status()),
                     PointCells(proposal.next_touch(), proposal.has_next_touch()),
                     PointCells(proposal.source_estimate(), proposal.has_source_estimate()),
                     proposal.radius95_mm(), fmt::join(proposal.distrusted_touch_ids(), " "),
                     TextCell(proposal.reason()));
}

}  // namespace

Record FetchRecord(const client::Client& client, const std::string& session_id, bool with_anatomy) {
  v1::WatchSessionRequest request;
  request.set_session_id(session_id);
  request.set_recorded_only(true);
  request.set_include_anatomy(with_anatomy);
  Record record;
  client.WatchSession(request, [&](const v1::WatchSessionResponse& event) {
    if (event.has_session()) record.session = event.session();
    if (event.has_anatomy()) record.anatomy = event.anatomy();
    if (event.has_step()) record.steps.push_back(event.step());
    return !WasInterrupted();
  });
  ThrowIfInterrupted();
  return record;
}

std::string RecordJson(const Record& record) {
  std::string json = "{\"session\":" + ToJson(record.session);
  if (record.anatomy) json += ",\n\"anatomy\":" + ToJson(*record.anatomy);
  json += ",\n\"steps\":[";
  for (const v1::Step& step : record.steps) json += '\n' + ToJson(step) + ',';
  if (json.ends_with(',')) json.pop_back();
  return json + "]}\n";
}

std::string RecordCsv(const Record& record) {
  std::string csv =
      "sequence,received,action,touch_id,x,y,z,lat_ms,label,status,next_x,next_y,next_z,"
      "source_x,source_y,source_z,radius95_mm,distrusted_touch_ids,reason\n";
  for (const v1::Step& step : record.steps) {
    const v1::GuideRequest& request = step.request();
    const std::string time = google::protobuf::util::TimeUtil::ToString(step.time());
    const std::string advice = ProposalCells(step.proposal());
    const auto row = [&](std::string_view action, TouchId id, const std::string& cells) {
      csv +=
          fmt::format("{},{},{},{},{},{}\n", request.sequence(), time, action, id, cells, advice);
    };
    for (const v1::Touch& touch : request.touches()) row("touch", touch.id(), TouchCells(touch));
    for (const v1::Touch& fix : request.corrections()) row("correct", fix.id(), TouchCells(fix));
    for (const TouchId id : request.retracted_touch_ids()) row("retract", id, ",,,,");
  }
  return csv;
}

std::string StandingTouchesCsv(const Record& record) {
  struct Standing {
    v1::Touch touch;
    std::uint64_t beat = 0;
  };
  std::map<TouchId, Standing> standing;
  for (const v1::Step& step : record.steps) {
    const v1::GuideRequest& request = step.request();
    for (const v1::Touch& touch : request.touches())
      standing[touch.id()] = {touch, request.sequence()};
    for (const v1::Touch& fix : request.corrections()) standing[fix.id()].touch = fix;
    for (const TouchId id : request.retracted_touch_ids()) standing.erase(id);
  }
  std::string csv = "x_mm,y_mm,z_mm,lat_ms,label,beat\n";
  for (const auto& [id, entry] : standing) {
    csv += fmt::format("{},{}\n", TouchCells(entry.touch), entry.beat);
  }
  return csv;
}

}  // namespace nexttouch::cli
