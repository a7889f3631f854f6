#include "server/sessions/session.h"

#include <chrono>
#include <cstdint>
#include <memory>
#include <utility>

#include "nexttouch/core/invalid_input.h"
#include "nexttouch/wire/convert.h"
#include "server/error.h"
#include "server/sessions/limits.h"

namespace nexttouch::server {
namespace {

class BadSequence : public InvalidInput {
 public:
  BadSequence(v1::RejectionCode code, std::uint64_t sequence, const std::string& fault,
              const v1::Session& session)
      : InvalidInput("sequence " + std::to_string(sequence) + " " + fault +
                     "; the session expects " + std::to_string(session.last_sequence() + 1)),
        code_(code) {}

  [[nodiscard]] v1::RejectionCode code() const { return code_; }

 private:
  v1::RejectionCode code_;
};

v1::RejectionCode CodeOf(const InvalidInput& error) {
  if (const auto* sequence = dynamic_cast<const BadSequence*>(&error)) return sequence->code();
  if (dynamic_cast<const UnknownId*>(&error)) return v1::REJECTION_CODE_UNKNOWN_ID;
  if (dynamic_cast<const LimitExceeded*>(&error)) return v1::REJECTION_CODE_LIMIT_EXCEEDED;
  return v1::REJECTION_CODE_INVALID_VALUE;
}

template <class Item>
void Number(google::protobuf::RepeatedPtrField<Item>& items, std::uint64_t first_id) {
  for (Item& item : items) item.set_id(first_id++);
}

template <class Item>
void NumberAsRecorded(google::protobuf::RepeatedPtrField<Item>& items,
                      const google::protobuf::RepeatedPtrField<Item>& recorded) {
  if (!recorded.empty()) Number(items, recorded[0].id());
}

void ListNewIds(const v1::GuideRequest& recorded, v1::GuideResponse& response) {
  for (const v1::Touch& touch : recorded.touches()) response.add_touch_ids(touch.id());
  for (const v1::Zone& zone : recorded.avoid()) response.add_zone_ids(zone.id());
  for (const v1::Pace& pace : recorded.paces()) response.add_pace_ids(pace.id());
  for (const v1::Lesion& lesion : recorded.failed_lesions()) response.add_lesion_ids(lesion.id());
}

// Leaves the request as the record holds it, with the chambers alone. Null if it has no anatomy.
std::unique_ptr<v1::Anatomy> TakeMesh(v1::GuideRequest& request) {
  std::unique_ptr<v1::Anatomy> anatomy(request.release_anatomy());
  if (anatomy) *request.mutable_anatomy()->mutable_chambers() = anatomy->chambers();
  return anatomy;
}

void BringUpToDate(v1::Session& summary, const v1::Step& step, const Procedure& procedure) {
  const v1::GuideRequest& request = step.request();
  summary.set_last_sequence(request.sequence());
  summary.set_touch_count(procedure.touch_count());
  summary.set_pace_count(procedure.Paces().size());
  summary.set_lesion_count(procedure.FailedLesions().size());
  summary.set_status(step.proposal().status());
  *summary.mutable_options() = wire::ToWire(procedure.options());
  *summary.mutable_update_time() = step.time();
  if (request.has_axes()) *summary.mutable_axes() = request.axes();
  if (request.has_anatomy()) {
    summary.set_has_anatomy(true);
    summary.set_anatomy_sequence(request.sequence());
  }
}

}  // namespace

google::protobuf::Timestamp Now() {
  const auto now = std::chrono::system_clock::now().time_since_epoch();
  const auto seconds = std::chrono::floor<std::chrono::seconds>(now);
  google::protobuf::Timestamp time;
  time.set_seconds(seconds.count());
  time.set_nanos(static_cast<std::int32_t>(std::chrono::nanoseconds(now - seconds).count()));
  return time;
}

bool IsIdleSince(const v1::Session& session, const google::protobuf::Timestamp& time) {
  const google::protobuf::Timestamp& changed = session.update_time();
  return std::pair(changed.seconds(), changed.nanos()) <= std::pair(time.seconds(), time.nanos());
}

void Session::Progress::Note(const v1::Step& step) {
  const v1::GuideRequest& request = step.request();
  for (const TouchId id : request.retracted_touch_ids()) labels.erase(id);
  for (const auto* touches : {&request.corrections(), &request.touches()}) {
    for (const v1::Touch& touch : *touches) {
      labels.erase(touch.id());
      if (!touch.label().empty()) labels.emplace(touch.id(), touch.label());
    }
  }
  proposal = step.proposal();
  entries += CountEntries(request);
}

Session::Session(std::string id, Store& store, Quota& large_setups)
    : id_(std::move(id)), store_(store), large_setups_(large_setups) {}

std::optional<v1::Session> Session::Start(const v1::CreateSessionRequest& request) {
  const Options options = wire::FromWire(request.options());
  v1::Session summary;
  if (request.has_axes()) {
    const PatientAxes axes = wire::FromWire(request.axes());
    Validate(axes);
    *summary.mutable_axes() = wire::ToWire(axes);
  }
  const std::lock_guard lock(mutex_);
  Procedure procedure = request.has_anatomy()
                            ? Procedure(options, wire::FromWire(request.anatomy()))
                            : Procedure(options);

  summary.set_id(id_);
  *summary.mutable_options() = wire::ToWire(options);
  summary.set_label(request.label());
  summary.set_has_anatomy(request.has_anatomy());
  *summary.mutable_create_time() = *summary.mutable_update_time() = Now();
  if (!store_.Create(summary, request)) return std::nullopt;

  summary_ = summary;
  progress_ = Progress{std::move(procedure)};
  return summary;
}

Answer Session::Guide(v1::GuideRequest request, const std::shared_ptr<Driver>& driver) {
  const std::lock_guard lock(mutex_);
  const std::shared_ptr<Driver> holder = driver_.lock();
  if (holder && holder->IsNewerThan(*driver)) {
    throw Error(Error::Kind::kTakenOver, kTakenOverMessage);
  }

  Answer answer;
  v1::GuideResponse& response = answer.response;
  response.set_sequence(request.sequence());
  request.DiscardUnknownFields();  // They would be stored, and no limit counts them.
  const std::uint64_t expected = Summary().last_sequence() + 1;
  const bool resent = request.sequence() > 0 && request.sequence() < expected;
  try {
    v1::Step step = resent ? Recall(std::move(request)) : Accept(std::move(request));
    ListNewIds(step.request(), response);
    *response.mutable_proposal() = std::move(*step.mutable_proposal());
    answer.replayed = resent;
  } catch (const InvalidInput& error) {
    response.mutable_rejection()->set_message(error.what());
    response.mutable_rejection()->set_expected_sequence(expected);
    response.mutable_rejection()->set_code(CodeOf(error));
    return answer;
  }

  if (holder && holder != driver) holder->Supersede();
  driver_ = driver;
  return answer;
}

v1::Step Session::Accept(v1::GuideRequest request) {
  v1::Session summary = Summary();
  if (summary.closed()) throw Error(Error::Kind::kWrongState, "the session is closed");
  if (request.sequence() != summary.last_sequence() + 1) {
    throw BadSequence(v1::REJECTION_CODE_OUT_OF_ORDER, request.sequence(), "is out of order",
                      summary);
  }
  Progress& progress = LiveProgress();
  Procedure& procedure = progress.procedure;
  RequireWithinLimits(request, {.entries = progress.entries,
                                .zones = procedure.zones().size(),
                                .paces = summary.pace_count(),
                                .lesions = summary.lesion_count()});
  const Quota::Place place = AwaitSetUp(large_setups_, CountVertices(request.anatomy()));
  const Update update = wire::FromWire(request);
  const std::unique_ptr<v1::Anatomy> anatomy = TakeMesh(request);
  Number(*request.mutable_touches(), procedure.next_touch_id());
  Number(*request.mutable_avoid(), procedure.next_zone_id());
  Number(*request.mutable_paces(), procedure.next_pace_id());
  Number(*request.mutable_failed_lesions(), procedure.next_lesion_id());

  try {
    v1::Step step;
    *step.mutable_proposal() = wire::ToWire(procedure.Advise(update));
    *step.mutable_request() = std::move(request);
    *step.mutable_time() = Now();
    BringUpToDate(summary, step, procedure);
    store_.Append(summary, step, anatomy.get());

    progress.Note(step);
    summary_ = std::move(summary);
    return step;
  } catch (const InvalidInput&) {
    throw;  // Advise has changed nothing.
  } catch (...) {
    summary_.reset();
    progress_.reset();
    throw;
  }
}

v1::Step Session::Recall(v1::GuideRequest request) {
  v1::Step step = std::move(store_.ReadSteps(id_, request.sequence() - 1, 1).at(0));
  const v1::GuideRequest& recorded = step.request();
  const std::unique_ptr<v1::Anatomy> anatomy = TakeMesh(request);
  NumberAsRecorded(*request.mutable_touches(), recorded.touches());
  NumberAsRecorded(*request.mutable_avoid(), recorded.avoid());
  NumberAsRecorded(*request.mutable_paces(), recorded.paces());
  NumberAsRecorded(*request.mutable_failed_lesions(), recorded.failed_lesions());
  // Within one process, equal messages without map fields have equal bytes.
  if (request.SerializeAsString() != recorded.SerializeAsString() ||
      (anatomy && !store_.Brought(id_, request.sequence(), *anatomy))) {
    throw BadSequence(v1::REJECTION_CODE_SEQUENCE_REUSED, request.sequence(),
                      "was accepted earlier with other content", Summary());
  }
  return step;
}

v1::GetSessionResponse Session::Describe() {
  const std::lock_guard lock(mutex_);
  v1::GetSessionResponse response;
  *response.mutable_session() = Summary();
  response.set_touch_count(response.session().touch_count());

  const auto describe = [&response](const Progress& progress) {
    for (const auto& [id, touch] : progress.procedure.Window()) {
      v1::Touch& shown = *response.add_window() = wire::ToWire(touch);
      shown.set_id(id);
      if (progress.labels.contains(id)) shown.set_label(progress.labels.at(id));
    }
    for (const auto& [id, zone] : progress.procedure.zones()) {
      (*response.add_zones() = wire::ToWire(zone)).set_id(id);
    }
    for (const auto& [id, pace] : progress.procedure.Paces()) {
      (*response.add_paces() = wire::ToWire(pace)).set_id(id);
    }
    for (const auto& [id, lesion] : progress.procedure.FailedLesions()) {
      (*response.add_failed_lesions() = wire::ToWire(lesion)).set_id(id);
    }
    if (progress.proposal) *response.mutable_proposal() = *progress.proposal;
  };
  if (progress_) {
    describe(*progress_);
  } else {
    // None of this depends on the strategy or the anatomy, so their set-up is spared.
    Options options = wire::FromWire(response.session().options());
    options.strategy = StrategyKind::kSimple;
    describe(Replay({Procedure(options)}));
  }
  return response;
}

bool Session::IsClosed() {
  const std::lock_guard lock(mutex_);
  return SummaryOrRemains().closed();
}

v1::Session Session::Close() {
  const std::lock_guard lock(mutex_);
  v1::Session summary = SummaryOrRemains();
  return summary.closed() ? summary : MarkClosed(summary);
}

bool Session::CloseIfIdleSince(const google::protobuf::Timestamp& time) {
  const std::lock_guard lock(mutex_);
  v1::Session summary = SummaryOrRemains();
  if (summary.closed() || !IsIdleSince(summary, time)) return false;
  MarkClosed(std::move(summary));
  return true;
}

v1::Session Session::MarkClosed(v1::Session summary) {
  summary.set_closed(true);
  *summary.mutable_update_time() = Now();
  store_.MarkClosed(summary);
  summary_ = summary;
  return summary;
}

const v1::Session& Session::Summary() {
  if (!summary_) summary_ = store_.ReadSession(id_);
  return *summary_;
}

v1::Session Session::SummaryOrRemains() {
  return summary_ ? *summary_ : store_.ReadSessionOrRemains(id_);
}

Session::Progress& Session::LiveProgress() {
  if (progress_) return *progress_;
  return progress_.emplace(
      Replay(LayFoundation(store_, large_setups_, id_, Summary().last_sequence())));
}

Session::Progress Session::Replay(Foundation foundation) {
  Progress progress;
  RestoreSteps(store_, id_, 0, Summary().last_sequence(), foundation,
               [&](const v1::Step& step) { progress.Note(step); });
  progress.procedure = std::move(foundation.procedure);
  return progress;
}

}  // namespace nexttouch::server
