#include "client/cli/export/record.h"

#include <google/protobuf/util/time_util.h>

#include <cstdlib>
#include <map>
#include <set>
#include <utility>

#include "client/cli/interrupt.h"
#include "client/cli/output.h"

namespace nexttouch::cli {
namespace {

// A shell comes just before the step that brought it. One that no step claims stood at the start.
class RecordBuilder {
 public:
  void Add(const v1::WatchSessionResponse& event) {
    if (event.has_session()) record_.session = event.session();
    if (event.has_anatomy()) {
      SettleShell();
      shell_ = event.anatomy();
    }
    if (!event.has_step()) return;
    v1::GuideRequest& request = *record_.steps.emplace_back(event.step()).mutable_request();
    if (shell_ && request.has_anatomy()) {
      *request.mutable_anatomy() = *std::move(shell_);
      shell_.reset();
    }
    SettleShell();
  }

  Record Finish() && {
    SettleShell();
    return std::move(record_);
  }

 private:
  void SettleShell() {
    if (shell_ && !record_.anatomy) record_.anatomy = std::move(shell_);
    shell_.reset();
  }

  Record record_;
  std::optional<v1::Anatomy> shell_;
};

// Numbers the beats as guidance.proto defines them: by the time of acquisition, or else by the
// request and any number in it.
class BeatCounter {
 public:
  std::size_t BeatOf(const v1::Touch& touch, std::uint64_t sequence) {
    constexpr std::int64_t kSameBeatMs = 100;
    const std::size_t next = by_request_.size() + by_time_ms_.size();
    if (!touch.has_acquire_time()) {
      return by_request_.try_emplace({sequence, touch.beat_number()}, next).first->second;
    }
    const std::int64_t time_ms =
        google::protobuf::util::TimeUtil::TimestampToMilliseconds(touch.acquire_time());
    const auto near = by_time_ms_.lower_bound(time_ms - kSameBeatMs);
    if (near != by_time_ms_.end() && near->first <= time_ms + kSameBeatMs) return near->second;
    return by_time_ms_[time_ms] = next;
  }

 private:
  std::map<std::pair<std::uint64_t, std::uint32_t>, std::size_t> by_request_;
  std::map<std::int64_t, std::size_t> by_time_ms_;
};

template <class Item>
std::vector<Standing<Item>> NotWithdrawn(
    std::span<const v1::Step> steps,
    const google::protobuf::RepeatedPtrField<Item>& (v1::GuideRequest::*added)() const,
    const google::protobuf::RepeatedField<std::uint64_t>& (v1::GuideRequest::*withdrawn)() const) {
  std::vector<Standing<Item>> standing;
  for (const v1::Step& step : steps) {
    const v1::GuideRequest& request = step.request();
    for (const std::uint64_t id : (request.*withdrawn)()) {
      std::erase_if(standing, [&](const Standing<Item>& one) { return one.item.id() == id; });
    }
    for (const Item& item : (request.*added)()) standing.push_back({item, request.sequence()});
  }
  return standing;
}

}  // namespace

Record FetchRecord(const client::Client& client, const std::string& session_id, bool with_anatomy) {
  v1::WatchSessionRequest request;
  request.set_session_id(session_id);
  request.set_recorded_only(true);
  request.set_include_anatomy(with_anatomy);
  RecordBuilder builder;
  std::string damage;
  try {
    client.WatchSession(request, [&](const v1::WatchSessionResponse& event) {
      builder.Add(event);
      return !WasInterrupted();
    });
  } catch (const client::Error& error) {
    if (error.code() != client::ErrorCode::kDamaged) throw;
    damage = error.what();
  }
  ThrowIfInterrupted();
  Record record = std::move(builder).Finish();
  record.session.set_id(session_id);
  record.damage = std::move(damage);
  return record;
}

std::vector<StandingTouch> StandingTouches(std::span<const v1::Step> steps) {
  std::map<TouchId, StandingTouch> by_id;
  for (const v1::Step& step : steps) {
    const v1::GuideRequest& request = step.request();
    for (const v1::Touch& touch : request.touches())
      by_id[touch.id()] = {touch, request.sequence()};
    for (const v1::Touch& fix : request.corrections()) {
      // In a damaged record, a correction may be all that is left of a touch.
      by_id.try_emplace(fix.id(), StandingTouch{fix, request.sequence()}).first->second.touch = fix;
    }
    for (const TouchId id : request.retracted_touch_ids()) by_id.erase(id);
  }
  std::vector<StandingTouch> standing;
  standing.reserve(by_id.size());
  BeatCounter beats;
  for (auto& [id, entry] : by_id) {
    entry.beat = beats.BeatOf(entry.touch, entry.sequence);
    standing.push_back(std::move(entry));
  }
  return standing;
}

std::vector<Standing<v1::Zone>> StandingZones(std::span<const v1::Step> steps) {
  return NotWithdrawn<v1::Zone>(steps, &v1::GuideRequest::avoid,
                                &v1::GuideRequest::withdrawn_zone_ids);
}

std::vector<Standing<v1::Pace>> StandingPaces(std::span<const v1::Step> steps) {
  return NotWithdrawn<v1::Pace>(steps, &v1::GuideRequest::paces,
                                &v1::GuideRequest::withdrawn_pace_ids);
}

std::vector<Standing<v1::Lesion>> StandingLesions(std::span<const v1::Step> steps) {
  return NotWithdrawn<v1::Lesion>(steps, &v1::GuideRequest::failed_lesions,
                                  &v1::GuideRequest::withdrawn_lesion_ids);
}

std::string Tally(std::size_t touches, std::size_t beats) {
  return Count(touches, "touch") + " in " + Count(beats, "beat");
}

std::string Tally(std::span<const v1::Step> steps) {
  const std::vector<StandingTouch> standing = StandingTouches(steps);
  std::set<std::size_t> beats;
  for (const StandingTouch& entry : standing) beats.insert(entry.beat);
  std::string touches = Tally(standing.size(), beats.size());
  std::string others = Counts(0, StandingPaces(steps).size(), StandingLesions(steps).size());
  if (others.empty()) return touches;
  return standing.empty() ? others : touches + ", " + others;
}

}  // namespace nexttouch::cli
