// program HOST:PORT: uses each public function and member of release 0.1.0's libraries, and nothing
// newer. Structs are filled by position where order could break a caller.

#include <cmath>
#include <iostream>
#include <source_location>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "nexttouch/client/client.h"
#include "nexttouch/core/feasibility.h"
#include "nexttouch/core/invalid_input.h"
#include "nexttouch/core/procedure.h"
#include "nexttouch/wire/convert.h"

namespace {

using namespace nexttouch;
using namespace std::chrono_literals;
using client::ErrorCode;

static_assert(static_cast<int>(ErrorCode::kUnavailable) == 7);
static_assert(static_cast<int>(ErrorCode::kOther) == 8);
static_assert(static_cast<int>(SearchStatus::kNotFocal) == 3);
static_assert(kMaxCoordinateMm >= 10'000 && kMaxLatMs >= 5'000);

void Check(bool holds, std::source_location where = std::source_location::current()) {
  if (!holds) throw std::logic_error("line " + std::to_string(where.line()) + " does not hold");
}

template <class Error, class Call>
Error Caught(const Call& call) {
  try {
    call();
  } catch (const Error& error) {
    return error;
  }
  throw std::logic_error("a call that should throw did not");
}

std::vector<Touch> Beat() { return {{{0, 0, 0}, 10}, {{20, 0, 0}, -12}, {{0, 20, 5}, 19}}; }

Mesh Tetrahedron() {
  return {{{0, 0, 0}, {20, 0, 0}, {0, 20, 5}, {0, 0, 20}},
          {Triangle{0, 2, 1}, {0, 1, 3}, {1, 2, 3}, {2, 0, 3}}};
}

void UseGeometry() {
  Point point = 2 * Point{1, 2, 2} / 2 - Point{} + Point{};
  point += Cross(point, point);
  Check(Norm(point) == 3 && Dot(point, point) == 9 && SquaredDistance(point, {}) == 9);
  Check(Direction({}, {0, 1, 0}) == Point{0, 1, 0});
  const auto [position, lat_ms] = Beat()[1];
  const auto [vertices_mm, triangles] = Tetrahedron();
  Check(position == vertices_mm[1] && lat_ms == -12 && triangles.size() == 4);
}

void UseAlgorithm1() {
  const std::vector<double> distances_mm{5, 1};
  const std::vector<double> bounds_mm{0, 4};
  Check(Project(Region::kSimple, distances_mm, bounds_mm) == std::vector<double>{5, 4});
  const std::vector<NumberedTouch> window{{1, {{0, 0, 0}, 0}}, {2, {{10, 0, 0}, 5}}};
  const auto [point, iterations, objective_mm2, stop_reason, trimmed, guard_used] =
      FindFeasiblePoint(window, {Region::kCoupled, 1, 0, 200, 1e-12, 1e-3});
  Check(Norm(point) < 1e-9 && iterations >= 1 && objective_mm2 < 1e-9 && trimmed.empty());
  Check(stop_reason == StopReason::kFeasible && !guard_used);
}

void UseProcedure() {
  const Options options{StrategyKind::kCoupled, 0.9, 5, 1};
  Validate(options);
  const Update update{Beat(), {}, {}};
  Procedure first(wire::FromWire(wire::ToWire(options)));
  const Proposal given = wire::FromWire(wire::ToWire(first.Advise(update)));
  Check(given.status == SearchStatus::kSearching && !given.reason.empty() && given.solver);
  Check(given.source_estimate == Point{20, 0, 0} && given.radius95_mm == 0 && !given.model);

  Procedure second(options, wire::FromWire(wire::ToWire(Tetrahedron())));
  second.Restore(update, given);
  const Update change{{{{5, 5, 0}, 0}}, {1}, {{2, {{21, 0, 0}, -13}}}};
  Check(first.Advise(change).next_touch == second.Advise(change).next_touch);
  Check(second.touch_count() == 3 && second.next_touch_id() == 5 && second.Window().size() == 3);
  Caught<InvalidInput>([&] { second.Advise({.retractions = {99}}); });

  const Proposal posterior = Procedure().Advise(update);
  const ModelSummary model = posterior.model.value_or(ModelSummary{0, 1, 0, 0});
  Check(model.speed_mm_per_ms > 0 && model.anisotropy_ratio >= 1 && model.noise_ms > 0);
  Check(model.touches_used == 3 && posterior.distrusted.size() < 3);
}

void UseClient(const std::string& address) {
  const client::TlsOptions tls{"ca", "certificate", "", "name"};
  Check(Caught<client::Error>([&] { client::Client({address, tls}); }).code() ==
        ErrorCode::kInvalidArgument);
  const client::Client server({address, std::nullopt, "", false, 60s, 60s, [](const auto&) {}});
  Check(server.IsServing());

  v1::CreateSessionRequest start;
  *start.mutable_anatomy() = wire::ToWire(Tetrahedron());
  client::Session session = server.CreateSession(start);
  std::vector<v1::Touch> beat;
  for (const Touch& touch : Beat()) beat.push_back(client::MakeTouch(touch, "a label"));
  const v1::Point target = session.SendTouches(beat).proposal().next_touch();
  const Proposal local = Procedure({}, Tetrahedron()).Advise({Beat()});
  Check(local.next_touch && Distance(*local.next_touch, wire::FromWire(target)) < 1e-3);
  session.Retract(1);
  session.Correct(2, client::MakeTouch({{21, 0, 0}, -13}));
  Check(Caught<client::Error>([&] { session.Retract(99); }).code() == ErrorCode::kRejected);

  client::Session resumed = server.ResumeSession(session.id());
  v1::GuideRequest request;
  *request.add_touches() = wire::ToWire(Beat()[0]);
  *request.mutable_touches(0)->mutable_position() = wire::ToWire(Point{1, 1, 0});
  Check(resumed.Send(request).touch_ids(0) == 4 && resumed.last_sequence() == 4);
  Check(Caught<client::Error>([&] { session.Retract(3); }).code() == ErrorCode::kTakenOver);
  Check(resumed.Close().closed() && server.GetSession(session.id()).touch_count() == 3);
  server.CloseSession(session.id());

  v1::WatchSessionRequest watch;
  watch.set_session_id(session.id());
  std::size_t touches_sent = 0;
  server.WatchSession(watch, [&](const v1::WatchSessionResponse& event) {
    touches_sent += wire::FromWire(event.step().request()).touches.size();
    return true;
  });
  Check(touches_sent == 4 && server.ListSessions(1).at(0).id() == session.id());
  server.DeleteSession(session.id());
  Check(server.ListSessions().empty());
}

}  // namespace

int main(int argc, char** argv) try {
  Check(argc == 2);
  UseGeometry();
  UseAlgorithm1();
  UseProcedure();
  UseClient(argv[1]);
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
