#include "nexttouch/client/catheter_tracker.h"

#include <cmath>
#include <condition_variable>
#include <future>
#include <mutex>
#include <optional>
#include <stop_token>
#include <utility>

#include "client/src/timed_call.h"
#include "client/src/transport.h"
#include "nexttouch/core/invalid_input.h"
#include "nexttouch/wire/convert.h"

namespace nexttouch::client {
namespace {

constexpr std::chrono::milliseconds kReopenPause{100};
constexpr std::chrono::milliseconds kFarewell{500};
// A position that has waited longer for the server would mislead.
constexpr std::chrono::seconds kFreshness{1};

v1::Point CheckedPoint(Point point) {
  for (const double coordinate : {point.x, point.y, point.z}) {
    if (std::abs(coordinate) <= kMaxCoordinateMm) continue;
    throw Error(ErrorCode::kInvalidArgument,
                "a catheter's coordinates must be finite, and within 10000 mm of the origin");
  }
  return wire::ToWire(point);
}

}  // namespace

class CatheterTracker::State {
 public:
  State(std::shared_ptr<Transport> transport, std::string session_id)
      : transport_(std::move(transport)),
        session_id_(std::move(session_id)),
        sender_(std::async(std::launch::async, [this] { Run(); })) {}

  ~State() {
    closing_.request_stop();
    sender_.wait_for(kFarewell);
    cancelled_.request_stop();
  }

  void Post(v1::TrackCatheterRequest request) {
    request.set_session_id(session_id_);
    RequireUtf8(request, ErrorCode::kInvalidArgument);
    const std::scoped_lock lock(mutex_);
    if (const auto refusal = std::exchange(refusal_, std::nullopt)) throw Error(*refusal);
    latest_ = std::move(request);
    posted_at_ = Clock::now();
    posted_.notify_one();
  }

 private:
  void Run() {
    while (!cancelled_.stop_requested() && AwaitPosition()) {
      const grpc::Status status = Stream();
      if (status.ok()) continue;
      std::unique_lock lock(mutex_);
      if (const Error error = ErrorOf(status); error.code() != ErrorCode::kUnavailable) {
        refusal_ = error;
      }
      posted_.wait_for(lock, closing_.get_token(), kReopenPause, [] { return false; });
    }
  }

  // One call, until it breaks or the tracker closes.
  grpc::Status Stream() {
    TimedCall call(*transport_);
    call.context()->set_wait_for_ready(true);
    const std::stop_callback cancel(cancelled_.get_token(), [&] { call.context()->TryCancel(); });
    v1::TrackCatheterResponse response;
    const auto stream =
        transport_->stub().AsyncTrackCatheter(call.context(), &response, call.queue(), &call);
    bool open = call.Await(Deadline::max());
    while (open && AwaitPosition()) {
      if (const auto request = TakeIfFresh()) {
        stream->Write(*request, &call);
        open = call.Await(transport_->NewDeadline());
      }
    }
    if (open) {
      stream->WritesDone(&call);
      call.Await(transport_->NewDeadline());
    }
    return call.Finish(*stream, transport_->NewDeadline());
  }

  // False once the tracker is closing and nothing is left to send.
  bool AwaitPosition() {
    std::unique_lock lock(mutex_);
    return posted_.wait(lock, closing_.get_token(), [this] { return latest_.has_value(); });
  }

  std::optional<v1::TrackCatheterRequest> TakeIfFresh() {
    const std::scoped_lock lock(mutex_);
    if (Clock::now() - posted_at_ > kFreshness) latest_.reset();
    return std::exchange(latest_, std::nullopt);
  }

  std::shared_ptr<Transport> transport_;
  std::string session_id_;
  std::stop_source closing_;    // Send what is left, and end.
  std::stop_source cancelled_;  // End now.

  std::mutex mutex_;
  std::condition_variable_any posted_;
  std::optional<v1::TrackCatheterRequest> latest_;
  Clock::time_point posted_at_;
  std::optional<Error> refusal_;

  std::future<void> sender_;  // Last, so that its thread is joined before the rest goes.
};

CatheterTracker::CatheterTracker(std::shared_ptr<Transport> transport,
                                 const std::string& session_id)
    : state_(std::make_unique<State>(std::move(transport), session_id)) {}

CatheterTracker::CatheterTracker(CatheterTracker&&) noexcept = default;
CatheterTracker& CatheterTracker::operator=(CatheterTracker&&) noexcept = default;
CatheterTracker::~CatheterTracker() = default;

void CatheterTracker::Send(Point tip, const std::vector<Point>& electrodes) {
  v1::TrackCatheterRequest request;
  v1::CatheterPosition& position = *request.mutable_position();
  *position.mutable_tip() = CheckedPoint(tip);
  for (const Point electrode : electrodes) *position.add_electrodes() = CheckedPoint(electrode);
  state_->Post(std::move(request));
}

}  // namespace nexttouch::client
