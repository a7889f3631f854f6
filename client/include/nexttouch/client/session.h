#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "nexttouch/client/error.h"
#include "nexttouch/core/touch.h"
#include "nexttouch/v1/guidance.pb.h"

namespace nexttouch::client {

class Transport;

// A touch as the API carries it, from a position in mm and a local activation time in ms.
v1::Touch MakeTouch(const Touch& touch, const std::string& label = {});

// The writing end of one session. It numbers the requests, and when the connection breaks it
// reconnects and resends, so that each request counts exactly once. If the server comes back from a
// backup, it sends again the requests that the backup lacks.
//
// Each call blocks until the change is on the server's disk, and returns a response that holds the
// proposal and the ids of all that the change adds. Otherwise it throws Error:
//  - After kRejected nothing has changed, and the session goes on.
//  - After kUnavailable the request is kept. Repeat the call, and it counts once; make another,
//    and the kept request is delivered first.
//  - After kTakenOver or kServerBehind every call fails. Client::ResumeSession goes on from where
//    the server stands.
//
// Not thread-safe. It may outlive its Client. Destroying it leaves the session open on the server.
class Session {
 public:
  Session(Session&&) noexcept;
  Session& operator=(Session&&) noexcept;
  ~Session();

  [[nodiscard]] const std::string& id() const;

  // The number of the latest request known to be accepted. 0 before the first.
  [[nodiscard]] std::uint64_t last_sequence() const;

  // Adds one beat: one electrode's reading, or many.
  v1::GuideResponse SendTouches(const std::vector<v1::Touch>& beat);

  // Withdraws or replaces an earlier touch, named by an id from GuideResponse::touch_ids.
  v1::GuideResponse Retract(TouchId touch_id);
  v1::GuideResponse Correct(TouchId touch_id, v1::Touch replacement);

  // Adds sites that were paced, or withdraws one, named by an id from GuideResponse::pace_ids.
  v1::GuideResponse SendPaces(const std::vector<Pace>& paces);
  v1::GuideResponse WithdrawPace(PaceId pace_id);

  // Adds a burn that did not end the arrhythmia, or withdraws one, named by an id from
  // GuideResponse::lesion_ids.
  v1::GuideResponse AddFailedLesion(const Lesion& lesion);
  v1::GuideResponse WithdrawLesion(LesionId lesion_id);

  // Gives or replaces the surface: one chamber, or several with names.
  v1::GuideResponse SetAnatomy(const Mesh& anatomy);

  // Adds a zone to avoid, or withdraws one, named by an id from GuideResponse::zone_ids.
  v1::GuideResponse Avoid(const Zone& zone);
  v1::GuideResponse WithdrawZone(ZoneId zone_id);

  // Each sets or corrects a fact of the procedure. std::nullopt makes it unknown again.
  v1::GuideResponse SetEcgOnset(std::optional<double> lat_ms);
  v1::GuideResponse SetCycleLength(std::optional<double> length_ms);

  v1::GuideResponse SetAxes(const PatientAxes& axes);

  // Each says that something changed by an unknown amount, after all that has been sent: the timing
  // reference, or the place of the patient or the map. Advice is in the latest frame.
  v1::GuideResponse DeclareReferenceChange();
  v1::GuideResponse DeclareFrameMove();

  // Any mix of the above, applied whole or not at all. Only the API's own message can label a
  // touch; its session_id and sequence are filled in.
  v1::GuideResponse Apply(const Update& update);
  v1::GuideResponse Send(v1::GuideRequest request);

  // Delivers any kept request, and ends the session. Its record stays readable.
  v1::Session Close();

 private:
  friend class Client;
  Session(std::shared_ptr<Transport> transport, const v1::Session& session);

  class State;
  std::unique_ptr<State> state_;
};

}  // namespace nexttouch::client
