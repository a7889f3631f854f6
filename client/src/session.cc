#include "nexttouch/client/session.h"

#include <algorithm>
#include <optional>
#include <utility>

#include "client/src/sent_history.h"
#include "client/src/timed_call.h"
#include "client/src/transport.h"
#include "nexttouch/wire/convert.h"

namespace nexttouch::client {
namespace {

constexpr const char* kGoneOn = "the session has gone on without this client";

// A server whose schema is below `schema_version` would pass over `what` without a word.
struct Requirement {
  std::uint32_t schema_version = 0;
  const char* what = "";
};

Requirement RequirementOf(const v1::GuideRequest& request) {
  if (!request.paces().empty() || !request.failed_lesions().empty() ||
      !request.withdrawn_pace_ids().empty() || !request.withdrawn_lesion_ids().empty()) {
    return {4, "paces or failed lesions"};
  }
  const auto is_numbered = [](const v1::Touch& touch) { return touch.beat_number() != 0; };
  if (std::ranges::any_of(request.touches(), is_numbered) ||
      std::ranges::any_of(request.corrections(), is_numbered)) {
    return {4, "beat numbers"};
  }
  if (request.reference_changed() || request.frame_moved()) {
    return {3, "a changed reference or a moved frame"};
  }
  if (request.has_anatomy() || !request.avoid().empty() || request.has_ecg_onset_lat_ms() ||
      request.has_cycle_length_ms()) {
    return {2, "this request"};
  }
  return {};
}

// One Guide call. It is of no more use once an exchange has failed.
class GuideStream {
 public:
  GuideStream(const Transport& transport, Deadline deadline)
      : transport_(transport),
        call_(transport),
        stream_(transport.stub().AsyncGuide(call_.context(), call_.queue(), this)) {
    call_.Await(deadline);  // If it fails, so does the first exchange.
  }

  grpc::Status Exchange(const v1::GuideRequest& request, v1::GuideResponse& response,
                        Deadline deadline) {
    if (grpc::Status status = Require(RequirementOf(request), deadline); !status.ok())
      return status;
    stream_->Read(&response, this);
    stream_->Write(request, this);
    const bool first_done = call_.Await(deadline);
    if (call_.Await(deadline) && first_done) return grpc::Status::OK;
    const grpc::Status status = call_.Finish(*stream_, deadline);
    return status.ok() ? grpc::Status(grpc::UNAVAILABLE, "the server ended the stream") : status;
  }

 private:
  // Each stream asks anew, as an older release may have taken the server's place since the last.
  grpc::Status Require(const Requirement& need, Deadline deadline) {
    if (need.schema_version <= schema_version_) return grpc::Status::OK;
    v1::GetServerInfoResponse info;
    const grpc::Status status = transport_.Attempt(&Transport::Stub::GetServerInfo,
                                                   v1::GetServerInfoRequest(), info, deadline);
    schema_version_ = info.schema_version();
    if (!status.ok() || need.schema_version <= schema_version_) return status;
    throw Error(ErrorCode::kOther,
                std::string("the server is too old to take ") + need.what + "; upgrade it");
  }

  const Transport& transport_;
  std::uint32_t schema_version_ = 0;  // 0 until it has been asked for.
  TimedCall call_;
  std::unique_ptr<grpc::ClientAsyncReaderWriter<v1::GuideRequest, v1::GuideResponse>> stream_;
};

}  // namespace

v1::Touch MakeTouch(const Touch& touch, const std::string& label) {
  v1::Touch message = wire::ToWire(touch);
  message.set_label(label);
  return message;
}

class Session::State {
 public:
  State(std::shared_ptr<Transport> transport, const v1::Session& session)
      : transport_(std::move(transport)),
        id_(session.id()),
        last_sequence_(session.last_sequence()),
        history_(transport_->options().resend_history_bytes) {}

  [[nodiscard]] const std::string& id() const { return id_; }
  [[nodiscard]] std::uint64_t last_sequence() const { return last_sequence_; }

  v1::GuideResponse Send(v1::GuideRequest request) {
    RequireUsable();
    request.set_session_id(id_);
    RequireUtf8(request, ErrorCode::kRejected);
    request.set_sequence(last_sequence_ + 1);
    if (kept_ && kept_->SerializeAsString() != request.SerializeAsString()) {
      DeliverKept();
      request.set_sequence(last_sequence_ + 1);
    }
    return Deliver(std::move(request));
  }

  v1::Session Close() {
    RequireUsable();
    DeliverKept();
    CatchUpBeforeClosing();
    stream_.reset();
    return transport_->CloseSession(id_);
  }

 private:
  void RequireUsable() const {
    if (fatal_error_) throw Error(*fatal_error_);
  }

  // Throws an error that every later call repeats.
  [[noreturn]] void Abandon(ErrorCode code, const std::string& message) {
    throw Error(fatal_error_.emplace(code, message));
  }

  void DeliverKept() {
    if (!kept_) return;
    try {
      Deliver(*kept_);
    } catch (const Error& error) {
      if (error.code() != ErrorCode::kRejected) throw;
      throw Error(error.code(),
                  std::string("an earlier, unanswered request was rejected, and ") +
                      "this one was not sent: " + error.what(),
                  error.rejection_code());
    }
  }

  v1::GuideResponse Deliver(v1::GuideRequest request) {
    v1::GuideRequest& sent = kept_.emplace(std::move(request));
    try {
      v1::GuideResponse response = Exchange(sent);
      while (!response.has_proposal()) {
        const v1::Rejection& rejection = response.rejection();
        if (rejection.expected_sequence() == sent.sequence()) {
          throw Error(ErrorCode::kRejected, rejection.message(), rejection.code());
        }
        // Somebody wrote to the session while this client had no stream to be told on.
        if (rejection.expected_sequence() > sent.sequence())
          Abandon(ErrorCode::kTakenOver, kGoneOn);
        CatchUp(rejection.expected_sequence() - 1);
        response = Exchange(sent);
      }
      ++last_sequence_;
      history_.Add(std::move(sent));
      kept_.reset();
      return response;
    } catch (const Error& error) {
      if (error.code() != ErrorCode::kUnavailable) kept_.reset();
      throw;
    }
  }

  // Brings a server that has only the first `stored` requests level with this client.
  void CatchUp(std::uint64_t stored) {
    const std::string lag = "server is behind, as after a restored backup: it has " +
                            std::to_string(stored) + " of the " + std::to_string(last_sequence_) +
                            " requests that it had accepted";
    if (!history_.Holds(stored + 1)) {
      Abandon(ErrorCode::kServerBehind, "the " + lag +
                                            ", and this client does not hold all of the rest. "
                                            "Resume the session, and send them again");
    }
    // The server recognises its own last request, unless another client has written since.
    if (history_.HoldsWhole(stored) && !Exchange(history_.Recall(stored)).has_proposal()) {
      Abandon(ErrorCode::kTakenOver, kGoneOn);
    }
    transport_->Notify("The " + lag + ". Sending the rest again.");
    for (std::uint64_t sequence = stored + 1; sequence <= last_sequence_; ++sequence) {
      const v1::GuideResponse response = Exchange(history_.Recall(sequence));
      if (response.has_proposal()) continue;
      Abandon(ErrorCode::kServerBehind, "the " + lag + ", and now rejects request " +
                                            std::to_string(sequence) + ": " +
                                            response.rejection().message());
    }
  }

  // No rejection would show the lag, and a closed record cannot be made whole.
  void CatchUpBeforeClosing() {
    if (last_sequence_ == 0) return;
    v1::GetSessionRequest request;
    request.set_session_id(id_);
    try {
      const v1::Session stored = transport_->Call(&Transport::Stub::GetSession, request).session();
      if (stored.last_sequence() < last_sequence_) CatchUp(stored.last_sequence());
    } catch (const Error& error) {
      if (error.code() != ErrorCode::kDamaged) throw;  // A damaged session can still be closed.
    }
  }

  // Sends one request until it is answered.
  v1::GuideResponse Exchange(const v1::GuideRequest& request) {
    v1::GuideResponse response;
    try {
      transport_->Retry([&](Deadline deadline) { return Attempt(request, response, deadline); });
    } catch (const Error& error) {
      if (error.code() == ErrorCode::kTakenOver) Abandon(error.code(), error.what());
      if (error.code() != ErrorCode::kNotFound) throw;
      throw Error(error.code(),
                  std::string(error.what()) +
                      "; it was deleted, or the server runs on a backup from before it began");
    }
    return response;
  }

  grpc::Status Attempt(const v1::GuideRequest& request, v1::GuideResponse& response,
                       Deadline deadline) {
    if (!stream_) stream_ = std::make_unique<GuideStream>(*transport_, deadline);
    grpc::Status status = stream_->Exchange(request, response, deadline);
    if (!status.ok()) stream_.reset();
    return status;
  }

  std::shared_ptr<Transport> transport_;
  std::string id_;
  std::uint64_t last_sequence_;
  std::unique_ptr<GuideStream> stream_;
  std::optional<v1::GuideRequest> kept_;  // Sent, and not answered.
  SentHistory history_;
  std::optional<Error> fatal_error_;
};

Session::Session(std::shared_ptr<Transport> transport, const v1::Session& session)
    : state_(std::make_unique<State>(std::move(transport), session)) {}

Session::Session(Session&&) noexcept = default;
Session& Session::operator=(Session&&) noexcept = default;
Session::~Session() = default;

const std::string& Session::id() const { return state_->id(); }

std::uint64_t Session::last_sequence() const { return state_->last_sequence(); }

v1::GuideResponse Session::SendTouches(const std::vector<v1::Touch>& beat) {
  v1::GuideRequest request;
  request.mutable_touches()->Add(beat.begin(), beat.end());
  return Send(std::move(request));
}

v1::GuideResponse Session::Retract(TouchId touch_id) {
  v1::GuideRequest request;
  request.add_retracted_touch_ids(touch_id);
  return Send(std::move(request));
}

v1::GuideResponse Session::Correct(TouchId touch_id, v1::Touch replacement) {
  replacement.set_id(touch_id);
  v1::GuideRequest request;
  *request.add_corrections() = std::move(replacement);
  return Send(std::move(request));
}

v1::GuideResponse Session::SendPaces(const std::vector<Pace>& paces) {
  return Apply({.paces = paces});
}

v1::GuideResponse Session::WithdrawPace(PaceId pace_id) {
  return Apply({.withdrawn_paces = {pace_id}});
}

v1::GuideResponse Session::AddFailedLesion(const Lesion& lesion) {
  return Apply({.failed_lesions = {lesion}});
}

v1::GuideResponse Session::WithdrawLesion(LesionId lesion_id) {
  return Apply({.withdrawn_lesions = {lesion_id}});
}

v1::GuideResponse Session::SetAnatomy(const Mesh& anatomy) {
  v1::GuideRequest request;
  *request.mutable_anatomy() = wire::ToWire(anatomy);
  return Send(std::move(request));
}

v1::GuideResponse Session::Avoid(const Zone& zone) { return Apply({.avoid = {zone}}); }

v1::GuideResponse Session::WithdrawZone(ZoneId zone_id) {
  return Apply({.withdrawn_zones = {zone_id}});
}

v1::GuideResponse Session::SetEcgOnset(std::optional<double> lat_ms) {
  return Apply({.ecg_onset_lat_ms = lat_ms, .forget_ecg_onset = !lat_ms});
}

v1::GuideResponse Session::SetCycleLength(std::optional<double> length_ms) {
  return Apply({.cycle_length_ms = length_ms, .forget_cycle_length = !length_ms});
}

v1::GuideResponse Session::SetAxes(const PatientAxes& axes) { return Apply({.axes = axes}); }

v1::GuideResponse Session::DeclareReferenceChange() { return Apply({.reference_changed = true}); }

v1::GuideResponse Session::DeclareFrameMove() { return Apply({.frame_moved = true}); }

v1::GuideResponse Session::Apply(const Update& update) { return Send(wire::ToWire(update)); }

v1::GuideResponse Session::Send(v1::GuideRequest request) {
  return state_->Send(std::move(request));
}

v1::Session Session::Close() { return state_->Close(); }

}  // namespace nexttouch::client
