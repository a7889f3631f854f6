#include "client/cli/commands/play.h"

#include <fmt/core.h>

#include <cstdint>
#include <map>
#include <optional>
#include <stdexcept>

#include "client/cli/commands/batches.h"
#include "client/cli/commands/steps.h"
#include "client/cli/interrupt.h"
#include "client/cli/output.h"
#include "client/cli/progress.h"

namespace nexttouch::cli {
namespace {

using google::protobuf::RepeatedField;
using google::protobuf::RepeatedPtrField;

// From a record's ids of one kind to those of the new session.
class IdMap {
 public:
  template <class Item>
  void Learn(const RepeatedPtrField<Item>& old, const RepeatedPtrField<Item>& sent) {
    for (int i = 0; i < old.size(); ++i) ids_[old[i].id()] = sent[i].id();
  }

  [[nodiscard]] std::optional<std::uint64_t> Find(std::uint64_t old) const {
    return ids_.contains(old) ? std::optional(ids_.at(old)) : std::nullopt;
  }

  // What is added has no id yet, and what the session never had is not withdrawn.
  template <class Item>
  void Translate(RepeatedPtrField<Item>& added, RepeatedField<std::uint64_t>& withdrawn) const {
    for (Item& item : added) item.clear_id();
    RepeatedField<std::uint64_t> known;
    for (const std::uint64_t old : withdrawn) {
      if (const auto id = Find(old)) known.Add(*id);
    }
    withdrawn.Swap(&known);
  }

 private:
  std::map<std::uint64_t, std::uint64_t> ids_;
};

// The ids differ after a gap in the record, a request that is turned down, or a zone from the
// command line.
class NewIds {
 public:
  [[nodiscard]] v1::GuideRequest Translate(const v1::GuideRequest& old) const {
    v1::GuideRequest request = old;
    request.clear_session_id();
    request.clear_sequence();
    touches_.Translate(*request.mutable_touches(), *request.mutable_retracted_touch_ids());
    zones_.Translate(*request.mutable_avoid(), *request.mutable_withdrawn_zone_ids());
    paces_.Translate(*request.mutable_paces(), *request.mutable_withdrawn_pace_ids());
    lesions_.Translate(*request.mutable_failed_lesions(), *request.mutable_withdrawn_lesion_ids());
    request.clear_corrections();
    for (const v1::Touch& fix : old.corrections()) {
      if (const auto id = touches_.Find(fix.id())) {
        (*request.add_corrections() = fix).set_id(*id);
      } else {
        Note(fmt::format("Skipped the correction of touch {}, which is missing.", fix.id()));
      }
    }
    return request;
  }

  void Learn(const v1::GuideRequest& old, const v1::GuideRequest& sent) {
    touches_.Learn(old.touches(), sent.touches());
    zones_.Learn(old.avoid(), sent.avoid());
    paces_.Learn(old.paces(), sent.paces());
    lesions_.Learn(old.failed_lesions(), sent.failed_lesions());
  }

 private:
  IdMap touches_;
  IdMap zones_;
  IdMap paces_;
  IdMap lesions_;
};

std::optional<v1::Step> SendOne(client::Session& session, const v1::GuideRequest& request) {
  std::optional<v1::Step> step = SendStep(session, request);
  if (!step && (request.reference_changed() || request.frame_moved())) {
    throw std::runtime_error("without that declared change, the later touches would mislead");
  }
  return step;
}

// A batch that is turned down is halved, so that a bad value costs no more than its own beat.
std::size_t SendBatch(client::Session& session, Batch batch) {
  ThrowIfInterrupted();
  if (batch.size() == 1) return SendOne(session, batch.front()) ? 1 : 0;
  try {
    session.Send(Merged(batch));
    return batch.size();
  } catch (const client::Error& error) {
    if (error.code() != client::ErrorCode::kRejected) throw;
  }
  const std::size_t taken = SendBatch(session, batch.first(batch.size() / 2));
  return taken + SendBatch(session, batch.subspan(batch.size() / 2));
}

// Nothing for a server that knows no beat numbers.
std::optional<std::size_t> MostEntriesInBatch(const client::Client& client) {
  constexpr std::uint32_t kFirstSchema = 4;
  try {
    const v1::GetServerInfoResponse info = client.GetServerInfo();
    const auto limit = info.limits().find("touches_per_request");
    if (info.schema_version() >= kFirstSchema && limit != info.limits().end()) return limit->second;
  } catch (const client::Error& error) {
    if (error.code() != client::ErrorCode::kOther) throw;  // The first release has no such call.
  }
  return std::nullopt;
}

}  // namespace

std::size_t Play(const Script& script, client::Session& session,
                 const std::function<void(const v1::Step&)>& on_step) {
  Progress progress(script.requests.size(), "step");
  NewIds ids;
  std::size_t done = 0;
  std::size_t taken = 0;
  for (const v1::GuideRequest& old : script.requests) {
    ThrowIfInterrupted();
    progress.Show(done++);
    const v1::GuideRequest request = ids.Translate(old);
    if (request.ByteSizeLong() == 0) continue;  // All that it changed has been left out.
    const std::optional<v1::Step> step = SendOne(session, request);
    if (!step) continue;
    ++taken;
    ids.Learn(old, step->request());
    if (!on_step) continue;
    progress.Hide();
    on_step(*step);
  }
  return taken;
}

std::size_t PlayAtOnce(const Script& script, const client::Client& client,
                       client::Session& session) {
  if (!script.is_finished_map) return Play(script, session);
  const std::optional<std::size_t> most_entries = MostEntriesInBatch(client);
  if (!most_entries) {
    Note("The server is too old to take a map at once, so it gets one beat at a time.");
    return Play(script, session);
  }
  const std::vector<Batch> batches =
      CutIntoBatches(script.requests, script.start.request.options(), *most_entries);
  Progress progress(batches.size(), "step");
  std::size_t taken = 0;
  for (std::size_t i = 0; i < batches.size(); ++i) {
    progress.Show(i);
    taken += SendBatch(session, batches[i]);
  }
  return taken;
}

}  // namespace nexttouch::cli
