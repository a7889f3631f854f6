#pragma once

// A server that fails on cue, at moments that a real one cannot be made to.

#include <atomic>
#include <chrono>
#include <cstdint>
#include <mutex>
#include <string>
#include <thread>
#include <utility>
#include <vector>

#include "nexttouch/v1/guidance.grpc.pb.h"

namespace nexttouch::client {

enum class Fault : std::uint8_t {
  kNone,
  kAnswerLostOnce,
  kAnswerAlwaysLost,
  kSilent,
  kFullDisk,
  kOld
};

inline grpc::Status Broken() { return {grpc::UNAVAILABLE, "cable pulled"}; }

class FaultyService : public v1::GuidanceService::Service {
 public:
  void Set(Fault fault) { fault_ = fault; }
  void SetSchemaVersion(std::uint32_t version) { schema_version_ = version; }

  [[nodiscard]] int positions() const { return positions_; }

  // The LAT of each request that counted.
  std::vector<double> Accepted() {
    const std::scoped_lock lock(mutex_);
    return accepted_;
  }

  // Goes back to a backup that holds these.
  void Restore(std::vector<double> accepted) {
    const std::scoped_lock lock(mutex_);
    accepted_ = std::move(accepted);
  }

  // Of each CreateSession call.
  std::vector<std::string> Keys() {
    const std::scoped_lock lock(mutex_);
    return keys_;
  }

  // The size of the surface in each request that counted.
  std::vector<int> VertexCounts() {
    const std::scoped_lock lock(mutex_);
    return vertex_counts_;
  }

  grpc::Status CreateSession(grpc::ServerContext*, const v1::CreateSessionRequest* request,
                             v1::CreateSessionResponse*) override {
    const std::scoped_lock lock(mutex_);
    keys_.push_back(request->idempotency_key());
    return LosesOneAnswer() ? Broken() : grpc::Status::OK;
  }

  grpc::Status GetServerInfo(grpc::ServerContext*, const v1::GetServerInfoRequest*,
                             v1::GetServerInfoResponse* info) override {
    info->set_schema_version(schema_version_);
    return {fault_ == Fault::kOld ? grpc::UNIMPLEMENTED : grpc::OK, ""};
  }

  grpc::Status GetSession(grpc::ServerContext*, const v1::GetSessionRequest*,
                          v1::GetSessionResponse* response) override {
    response->mutable_session()->set_last_sequence(Accepted().size());
    return grpc::Status::OK;
  }

  grpc::Status CloseSession(grpc::ServerContext*, const v1::CloseSessionRequest*,
                            v1::CloseSessionResponse*) override {
    return grpc::Status::OK;
  }

  grpc::Status Guide(
      grpc::ServerContext* context,
      grpc::ServerReaderWriter<v1::GuideResponse, v1::GuideRequest>* stream) override {
    for (v1::GuideRequest request; stream->Read(&request);) {
      while (fault_ == Fault::kSilent && !context->IsCancelled()) {
        std::this_thread::sleep_for(std::chrono::milliseconds(5));
      }
      if (context->IsCancelled()) return grpc::Status::CANCELLED;
      if (fault_ == Fault::kFullDisk) return {grpc::INTERNAL, "the disk is full"};
      const v1::GuideResponse response = Answer(request);
      if (LosesOneAnswer() || fault_ == Fault::kAnswerAlwaysLost) return Broken();
      stream->Write(response);
    }
    return grpc::Status::OK;
  }

  // The stream breaks after each position.
  grpc::Status TrackCatheter(grpc::ServerContext*,
                             grpc::ServerReader<v1::TrackCatheterRequest>* stream,
                             v1::TrackCatheterResponse*) override {
    v1::TrackCatheterRequest request;
    if (stream->Read(&request)) ++positions_;
    return Broken();
  }

  // Three steps, and the stream breaks after each.
  grpc::Status WatchSession(grpc::ServerContext*, const v1::WatchSessionRequest* request,
                            grpc::ServerWriter<v1::WatchSessionResponse>* stream) override {
    if (request->after_sequence() == 3) return grpc::Status::OK;
    v1::WatchSessionResponse event;
    if (request->include_anatomy()) {
      // The second step replaces a surface of no coordinates with one of 1.
      event.mutable_anatomy()->mutable_vertices_mm()->Resize(request->after_sequence() / 2, 0);
      stream->Write(event);
      event.mutable_anatomy()->add_vertices_mm(0);
      if (request->after_sequence() == 1) stream->Write(event);
    }
    event.mutable_step()->mutable_request()->set_sequence(request->after_sequence() + 1);
    stream->Write(event);
    return Broken();
  }

  // Three sessions, one to a page.
  grpc::Status ListSessions(grpc::ServerContext*, const v1::ListSessionsRequest* request,
                            v1::ListSessionsResponse* page) override {
    const std::string id = request->page_token() + "x";
    page->add_sessions()->set_id(id);
    if (id != "xxx") page->set_next_page_token(id);
    return grpc::Status::OK;
  }

  grpc::Status DeleteSession(grpc::ServerContext*, const v1::DeleteSessionRequest*,
                             v1::DeleteSessionResponse*) override {
    return deleted_.exchange(true) ? grpc::Status(grpc::NOT_FOUND, "gone") : Broken();
  }

 private:
  bool LosesOneAnswer() {
    Fault once = Fault::kAnswerLostOnce;
    return fault_.compare_exchange_strong(once, Fault::kNone);
  }

  v1::GuideResponse Answer(const v1::GuideRequest& request) {
    const std::scoped_lock lock(mutex_);
    const double lat_ms = request.touches(0).lat_ms();
    if (request.sequence() == accepted_.size() + 1) {
      accepted_.push_back(lat_ms);
      vertex_counts_.push_back(request.anatomy().vertices_mm_size() / 3);
    }
    v1::GuideResponse response;
    if (request.sequence() <= accepted_.size() && accepted_[request.sequence() - 1] == lat_ms) {
      response.mutable_proposal();
    } else {
      response.mutable_rejection()->set_expected_sequence(accepted_.size() + 1);
    }
    return response;
  }

  std::atomic<Fault> fault_ = Fault::kNone;
  std::atomic<std::uint32_t> schema_version_ = 2;
  std::atomic<bool> deleted_ = false;
  std::atomic<int> positions_ = 0;
  std::mutex mutex_;
  std::vector<double> accepted_;
  std::vector<int> vertex_counts_;
  std::vector<std::string> keys_;
};

}  // namespace nexttouch::client
