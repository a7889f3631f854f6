#include "server/sessions/catheter_track.h"

#include <cmath>
#include <memory>
#include <utility>

#include "nexttouch/core/invalid_input.h"
#include "server/error.h"
#include "server/sessions/limits.h"

namespace nexttouch::server {
namespace {

bool IsNearOrigin(const v1::Point& point) {
  return std::abs(point.x()) <= kMaxCoordinateMm && std::abs(point.y()) <= kMaxCoordinateMm &&
         std::abs(point.z()) <= kMaxCoordinateMm;
}

[[noreturn]] void RejectPoint(const std::string& field) {
  throw InvalidInput(field + " must have finite coordinates, within " +
                     std::to_string(std::lround(kMaxCoordinateMm)) + " mm of the origin");
}

void Validate(const v1::CatheterPosition& position) {
  if (!position.has_tip()) throw InvalidInput("position.tip is missing");
  if (!IsNearOrigin(position.tip())) RejectPoint("position.tip");
  RequireWithinLimits(position);
  for (int i = 0; i < position.electrodes_size(); ++i) {
    if (!IsNearOrigin(position.electrodes(i))) {
      RejectPoint("position.electrodes[" + std::to_string(i) + "]");
    }
  }
}

}  // namespace

void CatheterTrack::Pass(v1::TrackCatheterRequest request) {
  RequireOpen(RequireId(request.session_id()));
  Validate(request.position());
  request.DiscardUnknownFields();  // No limit counts them.
  changes_.PublishCatheter(request.session_id(), std::make_shared<const v1::CatheterPosition>(
                                                     std::move(*request.mutable_position())));
}

void CatheterTrack::RequireOpen(const std::string& id) {
  if (!subscription_ || id != open_id_) {
    subscription_.emplace(changes_, id);
  } else if (!subscription_->Wait({})) {
    return;
  }
  open_id_.clear();
  if (store_.ReadSession(id).closed()) {
    throw Error(Error::Kind::kWrongState, "the session is closed");
  }
  open_id_ = id;
}

}  // namespace nexttouch::server
