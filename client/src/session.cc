#include "nexttouch/client/session.h"

#include <optional>
#include <utility>

#include "client/src/timed_call.h"
#include "client/src/transport.h"
#include "client/src/utf8.h"
#include "nexttouch/wire/convert.h"

namespace nexttouch::client {
namespace {

// One Guide call. It is of no more use once an exchange has failed.
class GuideStream {
 public:
  GuideStream(const Transport& transport, Deadline deadline)
      : call_(transport),
        stream_(transport.stub().AsyncGuide(call_.context(), call_.queue(), this)) {
    call_.Await(deadline);  // If it fails, so does the first exchange.
  }

  grpc::Status Exchange(const v1::GuideRequest& request, v1::GuideResponse& response,
                        Deadline deadline) {
    stream_->Read(&response, this);
    stream_->Write(request, this);
    const bool first_done = call_.Await(deadline);
    if (call_.Await(deadline) && first_done) return grpc::Status::OK;
    const grpc::Status status = call_.Finish(*stream_, deadline);
    return status.ok() ? grpc::Status(grpc::UNAVAILABLE, "the server ended the stream") : status;
  }

 private:
  TimedCall call_;
  std::unique_ptr<grpc::ClientAsyncReaderWriter<v1::GuideRequest, v1::GuideResponse>> stream_;
};

// The server could not parse such a request, and so could not say what is wrong with it.
void RequireUtf8Labels(const v1::GuideRequest& request) {
  for (const auto* touches : {&request.touches(), &request.corrections()}) {
    for (const v1::Touch& touch : *touches) {
      if (!IsUtf8(touch.label())) throw Error(ErrorCode::kRejected, "a touch's label is not UTF-8");
    }
  }
}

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
        last_sequence_(session.last_sequence()) {}

  [[nodiscard]] const std::string& id() const { return id_; }
  [[nodiscard]] std::uint64_t last_sequence() const { return last_sequence_; }

  v1::GuideResponse Send(v1::GuideRequest request) {
    RequireOwnership();
    RequireUtf8Labels(request);
    request.set_session_id(id_);
    request.set_sequence(last_sequence_ + 1);
    if (kept_ && kept_->SerializeAsString() != request.SerializeAsString()) {
      DeliverKept();
      request.set_sequence(last_sequence_ + 1);
    }
    return Deliver(std::move(request));
  }

  v1::Session Close() {
    RequireOwnership();
    DeliverKept();
    stream_.reset();
    return transport_->CloseSession(id_);
  }

 private:
  void RequireOwnership() const {
    if (taken_over_)
      throw Error(ErrorCode::kTakenOver, "the session has gone on without this client");
  }

  void DeliverKept() {
    if (!kept_) return;
    try {
      Deliver(*kept_);
    } catch (const Error& error) {
      if (error.code() != ErrorCode::kRejected) throw;
      throw Error(error.code(), std::string("an earlier, unanswered request was rejected, and ") +
                                    "this one was not sent: " + error.what());
    }
  }

  v1::GuideResponse Deliver(v1::GuideRequest request) {
    const v1::GuideRequest& sent = kept_.emplace(std::move(request));
    v1::GuideResponse response;
    try {
      transport_->Retry([&](Deadline deadline) { return Attempt(sent, response, deadline); });
    } catch (const Error& error) {
      taken_over_ = error.code() == ErrorCode::kTakenOver;
      if (error.code() != ErrorCode::kUnavailable) kept_.reset();
      throw;
    }
    kept_.reset();
    if (response.has_proposal()) {
      ++last_sequence_;
      return response;
    }
    // Somebody wrote to the session while this client had no stream to be told on.
    taken_over_ = response.rejection().expected_sequence() != last_sequence_ + 1;
    RequireOwnership();
    throw Error(ErrorCode::kRejected, response.rejection().message());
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
  bool taken_over_ = false;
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

v1::GuideResponse Session::Send(v1::GuideRequest request) {
  return state_->Send(std::move(request));
}

v1::Session Session::Close() { return state_->Close(); }

}  // namespace nexttouch::client
