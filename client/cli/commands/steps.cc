#include "client/cli/commands/steps.h"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "client/cli/output.h"

namespace nexttouch::cli {
namespace {

std::string DescribeBeat(const v1::GuideRequest& request) {
  if (request.touches_size() == 1) return ToText(request.touches(0));
  const auto earliest = std::min_element(
      request.touches().begin(), request.touches().end(),
      [](const v1::Touch& a, const v1::Touch& b) { return a.lat_ms() < b.lat_ms(); });
  std::set<std::uint32_t> beats;
  for (const v1::Touch& touch : request.touches()) beats.insert(touch.beat_number());
  return fmt::format("{} touches{}, earliest {}", request.touches_size(),
                     beats.size() > 1 ? " in " + Count(beats.size(), "beat") : "",
                     ToText(*earliest));
}

std::string Describe(const v1::GuideRequest& request) {
  std::vector<std::string> parts;
  const auto add_if = [&](bool present, const std::string& part) {
    if (present) parts.push_back(part);
  };
  add_if(request.reference_changed(), "reference changed");
  add_if(request.frame_moved(), "frame moved");
  if (!request.touches().empty()) parts.push_back(DescribeBeat(request));
  add_if(!request.retracted_touch_ids().empty(),
         fmt::format("retracted touch {}", fmt::join(request.retracted_touch_ids(), ", ")));
  for (const v1::Touch& fix : request.corrections()) {
    parts.push_back(fmt::format("corrected touch {} to {}", fix.id(), ToText(fix)));
  }
  for (const v1::Pace& pace : request.paces()) parts.push_back("paced " + ToText(pace));
  add_if(!request.withdrawn_pace_ids().empty(),
         fmt::format("withdrew pace {}", fmt::join(request.withdrawn_pace_ids(), ", ")));
  for (const v1::Lesion& lesion : request.failed_lesions()) {
    parts.push_back("failed lesion " + ToText(lesion));
  }
  add_if(!request.withdrawn_lesion_ids().empty(),
         fmt::format("withdrew lesion {}", fmt::join(request.withdrawn_lesion_ids(), ", ")));
  add_if(request.has_anatomy(),
         fmt::format("anatomy of {} vertices", request.anatomy().vertices_mm_size() / 3));
  for (const v1::Zone& zone : request.avoid()) parts.push_back("avoid " + ToText(zone));
  add_if(!request.withdrawn_zone_ids().empty(),
         fmt::format("withdrew zone {}", fmt::join(request.withdrawn_zone_ids(), ", ")));
  add_if(request.has_ecg_onset_lat_ms(),
         fmt::format("ECG onset {:g} ms", request.ecg_onset_lat_ms()));
  add_if(request.has_cycle_length_ms(),
         fmt::format("cycle length {:g} ms", request.cycle_length_ms()));
  add_if(request.forget_ecg_onset(), "no ECG onset");
  add_if(request.forget_cycle_length(), "no cycle length");
  add_if(request.has_axes(), "new axes");
  return fmt::format("{}", fmt::join(parts, "; "));
}

}  // namespace

std::optional<v1::Step> SendStep(client::Session& session, const v1::GuideRequest& request) try {
  return feed::Exchange(session, request);
} catch (const client::Error& error) {
  if (error.code() != client::ErrorCode::kRejected) throw;
  Note(fmt::format("The server turned down {}: {}", Describe(request), error.what()));
  return std::nullopt;
}

void PrintStep(const v1::Step& step, bool json) {
  Print(json ? ToJson(step)
             : fmt::format("{:>3}  {}  ->  {}", step.request().sequence(), Describe(step.request()),
                           ToLine(step.proposal())));
}

}  // namespace nexttouch::cli
