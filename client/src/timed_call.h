#pragma once

#include <grpcpp/client_context.h>
#include <grpcpp/completion_queue.h>

#include "client/src/transport.h"

namespace nexttouch::client {

// An asynchronous gRPC call, driven from one thread. A stream may last for hours while each of its
// steps has a deadline, which gRPC's blocking streams cannot do.
class TimedCall {
 public:
  explicit TimedCall(const Transport& transport) { transport.Authorize(context_); }
  TimedCall(const TimedCall&) = delete;
  TimedCall& operator=(const TimedCall&) = delete;

  // Every operation must have been awaited by now.
  ~TimedCall() {
    queue_.Shutdown();
    void* tag = nullptr;
    bool ok = false;
    while (queue_.Next(&tag, &ok)) {
    }
  }

  grpc::ClientContext* context() { return &context_; }
  grpc::CompletionQueue* queue() { return &queue_; }

  // Waits for one operation, and says whether it succeeded. At the deadline the call is cancelled.
  bool Await(Deadline deadline) {
    void* tag = nullptr;
    bool ok = false;
    if (queue_.AsyncNext(&tag, &ok, ToGrpc(deadline)) == grpc::CompletionQueue::TIMEOUT) {
      timed_out_ = true;
      context_.TryCancel();
      queue_.Next(&tag, &ok);
    }
    return ok;
  }

  // How the call ended. A unary call also takes the place for its response.
  template <class Stream, class... Response>
  grpc::Status Finish(Stream& stream, Deadline deadline, Response*... response) {
    grpc::Status status;
    stream.Finish(response..., &status, this);
    Await(deadline);
    return timed_out_ ? grpc::Status(grpc::DEADLINE_EXCEEDED, "the server is silent") : status;
  }

 private:
  grpc::CompletionQueue queue_;
  grpc::ClientContext context_;
  bool timed_out_ = false;
};

}  // namespace nexttouch::client
