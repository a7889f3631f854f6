#pragma once

#include <memory>
#include <random>
#include <string>

#include "nexttouch/core/point.h"
#include "nexttouch/v1/guidance.grpc.pb.h"

namespace nexttouch::load {

using Stub = v1::GuidanceService::Stub;

// With a connection of its own, as each procedure room would have.
std::unique_ptr<Stub> Connect(const std::string& address);

// The chamber of every search: a sphere, here with about that many vertices.
v1::Anatomy SphereMesh(int vertices);

// One session on one stream, with an operator who follows the advice. Any failure throws.
class Search {
 public:
  Search(Stub& stub, const v1::CreateSessionRequest& setup, unsigned seed);

  // Sends one touch, and waits for its answer.
  void TouchOnce();
  // The same for an anatomy.
  void Replace(const v1::Anatomy& anatomy);
  void Close();

  [[nodiscard]] const std::string& id() const { return request_.session_id(); }

 private:
  Point RandomSite();
  // Sends request_, and empties it.
  void Send();

  Stub& stub_;
  std::mt19937 random_;
  Point focus_;
  Point next_site_;
  v1::GuideRequest request_;
  grpc::ClientContext call_;
  std::unique_ptr<grpc::ClientReaderWriter<v1::GuideRequest, v1::GuideResponse>> stream_;
};

}  // namespace nexttouch::load
