#include "tests/server/load/search.h"

#include <grpcpp/create_channel.h>
#include <grpcpp/security/credentials.h>

#include <cmath>
#include <cstdint>
#include <numbers>
#include <stdexcept>

#include "nexttouch/wire/convert.h"

namespace nexttouch::load {
namespace {

constexpr double kRadiusMm = 30;
constexpr double kSpeedMmPerMs = 0.8;
constexpr double kNoiseMs = 2;

void Require(const grpc::Status& status) {
  if (!status.ok()) throw std::runtime_error(status.error_message());
}

Point OntoSphere(Point point) {
  const double scale = kRadiusMm / Distance(point, {});
  return {point.x * scale, point.y * scale, point.z * scale};
}

}  // namespace

std::unique_ptr<Stub> Connect(const std::string& address) {
  grpc::ChannelArguments arguments;
  arguments.SetInt(GRPC_ARG_USE_LOCAL_SUBCHANNEL_POOL, 1);
  arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
  return v1::GuidanceService::NewStub(
      grpc::CreateCustomChannel(address, grpc::InsecureChannelCredentials(), arguments));
}

v1::Anatomy SphereMesh(int vertices) {
  const auto rings = static_cast<std::uint32_t>(std::sqrt(vertices / 2));
  const std::uint32_t around = 2 * rings;
  const double step = std::numbers::pi / rings;
  Mesh mesh;
  for (std::uint32_t ring = 0; ring < rings; ++ring) {
    const double polar = (ring + 0.5) * step;
    for (std::uint32_t i = 0; i < around; ++i) {
      mesh.vertices_mm.push_back(
          OntoSphere({std::sin(polar) * std::cos(i * step), std::sin(polar) * std::sin(i * step),
                      std::cos(polar)}));
      if (ring == 0) continue;
      const std::uint32_t here = ring * around + i;
      const std::uint32_t next = ring * around + (i + 1) % around;
      mesh.triangles.push_back({here, next, here - around});
      mesh.triangles.push_back({next, next - around, here - around});
    }
  }
  return wire::ToWire(mesh);
}

Search::Search(Stub& stub, const v1::CreateSessionRequest& setup, unsigned seed)
    : stub_(stub), random_(seed), focus_(RandomSite()), next_site_(RandomSite()) {
  grpc::ClientContext call;
  v1::CreateSessionResponse created;
  Require(stub_.CreateSession(&call, setup, &created));
  request_.set_session_id(created.session().id());
  stream_ = stub_.Guide(&call_);
}

Point Search::RandomSite() {
  std::normal_distribution<double> normal;
  return OntoSphere({normal(random_), normal(random_), normal(random_)});
}

void Search::TouchOnce() {
  const double half_chord = std::fmin(1, Distance(next_site_, focus_) / (2 * kRadiusMm));
  const double lat_ms = 2 * kRadiusMm * std::asin(half_chord) / kSpeedMmPerMs +
                        std::normal_distribution<double>(0, kNoiseMs)(random_);
  *request_.add_touches() = wire::ToWire(Touch{next_site_, lat_ms});
  Send();
}

void Search::Replace(const v1::Anatomy& anatomy) {
  *request_.mutable_anatomy() = anatomy;
  Send();
}

void Search::Send() {
  request_.set_sequence(request_.sequence() + 1);
  v1::GuideResponse response;
  if (!stream_->Write(request_) || !stream_->Read(&response)) Require(stream_->Finish());
  if (!response.has_proposal()) throw std::runtime_error("no proposal: " + response.DebugString());
  request_.clear_touches();
  request_.clear_anatomy();
  const v1::Proposal& proposal = response.proposal();
  next_site_ =
      proposal.has_next_touch() ? OntoSphere(wire::FromWire(proposal.next_touch())) : RandomSite();
}

void Search::Close() {
  stream_->WritesDone();
  Require(stream_->Finish());
  grpc::ClientContext call;
  v1::CloseSessionRequest request;
  request.set_session_id(request_.session_id());
  v1::CloseSessionResponse closed;
  Require(stub_.CloseSession(&call, request, &closed));
}

}  // namespace nexttouch::load
