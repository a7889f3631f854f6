#pragma once

#include <grpcpp/channel.h>
#include <grpcpp/client_context.h>

#include <atomic>
#include <chrono>
#include <functional>
#include <memory>
#include <string>

#include "client/src/deadline.h"
#include "client/src/text_check.h"
#include "nexttouch/client/error.h"
#include "nexttouch/client/options.h"
#include "nexttouch/v1/guidance.grpc.pb.h"

namespace nexttouch::client {

// What a failed call means to the caller. Another try can help with kUnavailable alone.
Error ErrorOf(const grpc::Status& status);

// The channel to one server, and the rules for trying again. Thread-safe.
class Transport {
 public:
  using Stub = v1::GuidanceService::Stub;
  template <class Request, class Response>
  using Method = grpc::Status (Stub::*)(grpc::ClientContext*, const Request&, Response*);

  explicit Transport(ClientOptions options);

  [[nodiscard]] const ClientOptions& options() const { return options_; }
  [[nodiscard]] const std::shared_ptr<grpc::Channel>& channel() const { return channel_; }
  [[nodiscard]] Stub& stub() const { return *stub_; }

  // Adds the token, if there is one.
  void Authorize(grpc::ClientContext& context) const;

  // Passes news on to ClientOptions::on_notice.
  void Notify(const std::string& message) const;

  // When a call that starts now has to end.
  [[nodiscard]] Deadline NewDeadline() const;

  // Repeats `attempt` until it succeeds. Throws Error if another try cannot help, or once the
  // deadline has passed. An attempt that has made progress may move the deadline.
  void Retry(const std::function<grpc::Status(Deadline&)>& attempt);

  // One try at a unary call.
  template <class Request, class Response>
  grpc::Status Attempt(Method<Request, Response> method, const Request& request, Response& response,
                       Deadline deadline) const {
    grpc::ClientContext context;
    Authorize(context);
    context.set_deadline(ToGrpc(deadline));
    return (stub().*method)(&context, request, &response);
  }

  // A unary call that is safe to repeat.
  template <class Request, class Response>
  Response Call(Method<Request, Response> method, const Request& request) {
    RequireUtf8(request, ErrorCode::kInvalidArgument);
    Response response;
    Retry([&](Deadline deadline) { return Attempt(method, request, response, deadline); });
    return response;
  }

  // Throws Error if the server is older than GetServerInfo, and so would pass over the newer fields
  // of a request without a word.
  void RequireCurrentServer();

  v1::Session CloseSession(const std::string& session_id);

 private:
  // Waits for the first connection ever, or throws Error.
  void Connect();
  // The error for a call whose last try ended so.
  [[nodiscard]] Error TimeoutError(const grpc::Status& status) const;

  ClientOptions options_;
  std::shared_ptr<grpc::Channel> channel_;
  std::unique_ptr<Stub> stub_;
  std::atomic<bool> has_connected_ = false;
  std::atomic<bool> server_is_current_ = false;
};

}  // namespace nexttouch::client
