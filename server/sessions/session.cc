#include "server/sessions/session.h"

#include <chrono>
#include <cstdint>
#include <utility>

#include "nexttouch/core/invalid_input.h"
#include "nexttouch/wire/convert.h"
#include "server/error.h"
#include "server/sessions/limits.h"

namespace nexttouch::server {
namespace {

google::protobuf::Timestamp Now() {
  const auto now = std::chrono::system_clock::now().time_since_epoch();
  const auto seconds = std::chrono::floor<std::chrono::seconds>(now);
  google::protobuf::Timestamp time;
  time.set_seconds(seconds.count());
  time.set_nanos(static_cast<std::int32_t>(std::chrono::nanoseconds(now - seconds).count()));
  return time;
}

// `anatomy` may be null.
Procedure SetUp(const Options& options, const v1::Anatomy* anatomy) {
  return anatomy ? Procedure(options, wire::FromWire(*anatomy)) : Procedure(options);
}

void NumberTouches(v1::GuideRequest& request, TouchId first) {
  for (v1::Touch& touch : *request.mutable_touches()) touch.set_id(first++);
}

[[noreturn]] void RejectSequence(std::uint64_t sequence, const std::string& fault,
                                 const v1::Session& session) {
  throw InvalidInput("sequence " + std::to_string(sequence) + " " + fault +
                     "; the session expects " + std::to_string(session.last_sequence() + 1));
}

}  // namespace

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

Session::Session(std::string id, Store& store) : id_(std::move(id)), store_(store) {}

v1::Session Session::Start(const v1::CreateSessionRequest& request) {
  const Options options = wire::FromWire(request.options());
  const std::lock_guard lock(mutex_);
  Procedure procedure = SetUp(options, request.has_anatomy() ? &request.anatomy() : nullptr);

  v1::Session summary;
  summary.set_id(id_);
  *summary.mutable_options() = wire::ToWire(options);
  summary.set_label(request.label());
  summary.set_has_anatomy(request.has_anatomy());
  *summary.mutable_create_time() = *summary.mutable_update_time() = Now();
  store_.Create(summary, request.anatomy());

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
    for (const v1::Touch& touch : step.request().touches()) response.add_touch_ids(touch.id());
    *response.mutable_proposal() = std::move(*step.mutable_proposal());
    answer.replayed = resent;
  } catch (const InvalidInput& error) {
    response.mutable_rejection()->set_message(error.what());
    response.mutable_rejection()->set_expected_sequence(expected);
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
    RejectSequence(request.sequence(), "is out of order", summary);
  }
  Progress& progress = LiveProgress();
  RequireWithinLimits(request, progress.entries);
  const Update update = wire::FromWire(request);
  NumberTouches(request, progress.procedure.next_touch_id());

  try {
    v1::Step step;
    *step.mutable_proposal() = wire::ToWire(progress.procedure.Advise(update));
    *step.mutable_request() = std::move(request);
    *step.mutable_time() = Now();

    summary.set_last_sequence(step.request().sequence());
    summary.set_touch_count(progress.procedure.touch_count());
    summary.set_status(step.proposal().status());
    *summary.mutable_update_time() = step.time();
    store_.Append(summary, step);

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
  if (!recorded.touches().empty()) NumberTouches(request, recorded.touches(0).id());
  // Within one process, equal messages without map fields have equal bytes.
  if (request.SerializeAsString() != recorded.SerializeAsString()) {
    RejectSequence(request.sequence(), "was accepted earlier with other content", Summary());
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
    if (progress.proposal) *response.mutable_proposal() = *progress.proposal;
  };
  if (progress_) {
    describe(*progress_);
  } else {
    // The window depends on neither the strategy nor the anatomy, so their set-up is spared.
    Options options = wire::FromWire(response.session().options());
    options.strategy = StrategyKind::kSimple;
    describe(Replay(Procedure(options)));
  }
  return response;
}

v1::Session Session::Close() {
  const std::lock_guard lock(mutex_);
  v1::Session summary = Summary();
  if (summary.closed()) return summary;
  summary.set_closed(true);
  *summary.mutable_update_time() = Now();
  store_.Update(summary);
  summary_ = summary;
  return summary;
}

const v1::Session& Session::Summary() {
  if (!summary_) summary_ = store_.ReadSession(id_);
  return *summary_;
}

Session::Progress& Session::LiveProgress() {
  if (progress_) return *progress_;
  try {
    const std::optional<v1::Anatomy> anatomy = store_.ReadAnatomy(id_);
    const Options options = wire::FromWire(Summary().options());
    return progress_.emplace(Replay(SetUp(options, anatomy ? &*anatomy : nullptr)));
  } catch (const InvalidInput& error) {
    // The request in hand is not at fault, so it must not get a rejection.
    throw Error(Error::Kind::kDamaged,
                std::string("the stored record cannot be resumed: ") + error.what());
  }
}

Session::Progress Session::Replay(Procedure procedure) {
  Progress progress{std::move(procedure)};
  store_.VisitSteps(id_, 0, Summary().last_sequence(), [&](const v1::Step& step) {
    progress.procedure.Restore(wire::FromWire(step.request()), wire::FromWire(step.proposal()));
    progress.Note(step);
    return true;
  });
  return progress;
}

}  // namespace nexttouch::server
