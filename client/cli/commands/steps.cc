#include "client/cli/commands/steps.h"

#include <fmt/format.h>

#include <algorithm>

#include "client/cli/output.h"
#include "nexttouch/wire/convert.h"

namespace nexttouch::cli {
namespace {

std::string Describe(const v1::Touch& touch) {
  return fmt::format("{}{}LAT {:g} ms at {}", touch.label(), touch.label().empty() ? "" : ", ",
                     touch.lat_ms(), ToText(wire::FromWire(touch.position())));
}

std::string Describe(const v1::GuideRequest& request) {
  if (!request.retracted_touch_ids().empty()) {
    return fmt::format("retracted touch {}", fmt::join(request.retracted_touch_ids(), ", "));
  }
  if (!request.corrections().empty()) {
    return fmt::format("corrected touch {} to {}", request.corrections(0).id(),
                       Describe(request.corrections(0)));
  }
  if (request.touches_size() == 1) return Describe(request.touches(0));
  const auto earliest = std::min_element(
      request.touches().begin(), request.touches().end(),
      [](const v1::Touch& a, const v1::Touch& b) { return a.lat_ms() < b.lat_ms(); });
  return fmt::format("{} touches, earliest {}", request.touches_size(), Describe(*earliest));
}

}  // namespace

v1::GuideRequest ToRequest(std::span<const formats::RecordedTouch> beat) {
  v1::GuideRequest request;
  for (const formats::RecordedTouch& recorded : beat) {
    *request.add_touches() = client::MakeTouch(recorded.touch, recorded.label);
  }
  return request;
}

std::optional<v1::Step> SendAndPrint(client::Session& session, const v1::GuideRequest& request,
                                     bool json) {
  v1::GuideResponse response;
  try {
    response = session.Send(request);
  } catch (const client::Error& error) {
    if (error.code() != client::ErrorCode::kRejected) throw;
    Note(fmt::format("The server turned down {}: {}", Describe(request), error.what()));
    return std::nullopt;
  }
  v1::Step step;
  *step.mutable_proposal() = response.proposal();
  v1::GuideRequest& sent = *step.mutable_request() = request;
  sent.set_session_id(session.id());
  sent.set_sequence(response.sequence());
  for (int i = 0; i < std::min(response.touch_ids_size(), sent.touches_size()); ++i) {
    sent.mutable_touches(i)->set_id(response.touch_ids(i));
  }
  Print(json ? ToJson(step)
             : fmt::format("{:>3}  {}  ->  {}", sent.sequence(), Describe(sent),
                           ToLine(step.proposal())));
  return step;
}

}  // namespace nexttouch::cli
