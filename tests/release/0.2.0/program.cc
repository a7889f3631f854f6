// program HOST:PORT: uses each public function and member that release 0.2.0's libraries added, and
// nothing newer. Structs are filled by position where order could break a caller.

#include <iostream>
#include <source_location>
#include <stdexcept>
#include <string>
#include <vector>

#include "nexttouch/client/client.h"
#include "nexttouch/core/invalid_input.h"
#include "nexttouch/core/procedure.h"
#include "nexttouch/wire/address.h"
#include "nexttouch/wire/certificate.h"
#include "nexttouch/wire/convert.h"
#include "nexttouch/wire/tls.h"

namespace {

using namespace nexttouch;
using namespace std::chrono_literals;

static_assert(static_cast<int>(client::ErrorCode::kDamaged) == 10);
static_assert(static_cast<int>(NotFocalCause::kSeveralEarlySites) == 3);
static_assert(static_cast<int>(DoubtCause::kPoorMatch) == 4);
static_assert(static_cast<int>(WarningCode::kSourceInZone) == 5);

constexpr PatientAxes kAxes{{1, 0, 0}, {0, 0, 1}, {0, -1, 0}};

void Expect(bool holds, std::source_location at = std::source_location::current()) {
  if (!holds) throw std::runtime_error("0.2.0 fails at line " + std::to_string(at.line()));
}

Mesh Floor() {
  return {{{0, 0, 0}, {40, 0, 0}, {0, 40, 0}, {40, 40, 0}}, {{0, 1, 2}, {1, 3, 2}}, {{"RA", 2}}};
}

Update Everything() {
  return {{{{0, 0, 0}, 9, 100, true, 12, 0.99, 0.5}, {{30, 0, 0}, -14}, {{0, 30, 0}, 21}},
          {},
          {},
          Floor(),
          {{{35, 5, 0}, 4, "His"}},
          {},
          30,
          400,
          false,
          false,
          kAxes};
}

void UseProposal() {
  const Proposal made{SearchStatus::kNotFocal,
                      "why",
                      Point{1, 0, 0},
                      Point{2, 0, 0},
                      3,
                      {4},
                      std::nullopt,
                      ModelSummary{1, 1, 1, 1, 2, 16, 7},
                      true,
                      NotFocalCause::kSourceElsewhere,
                      Breakthrough{{5, 0, 0}, {0, 0, 1}},
                      Finding{20, 0.5},
                      OtherFocus{{6, 0, 0}, 8, 0.25},
                      {{4, DoubtCause::kFalseBeat}},
                      {{WarningCode::kSourceInZone, "care"}},
                      {9}};
  const v1::Proposal sent = wire::ToWire(made);
  Expect(sent.beyond_anatomy() && sent.model().catheter_electrodes() == 16);
  Expect(sent.breakthrough().look_direction().z() == 1 && sent.finding().ecg_lead_ms() == 20);
  Expect(sent.other_focus().beat_share() == 0.25 && sent.source_zone_ids(0) == 9);
  const Proposal back = wire::FromWire(sent);
  const auto [touch, cause] = back.doubts.at(0);
  const auto& [code, message] = back.warnings.at(0);
  Expect(touch == 4 && cause == DoubtCause::kFalseBeat);
  Expect(code == WarningCode::kSourceInZone && message == "care");
}

void UseProcedure() {
  Validate(kAxes);
  Procedure procedure({StrategyKind::kPosterior, 1.1, 10, 1, 25, 380});
  const Proposal given = procedure.Advise(wire::FromWire(wire::ToWire(Everything())));
  Expect(given.next_touch && Distance(*given.next_touch, {35, 5, 0}) > 4 - 1e-6);
  Expect(procedure.options().ecg_onset_lat_ms == 30 && procedure.options().cycle_length_ms == 400);
  const auto& [id, zone] = procedure.zones().at(0);
  Expect(id == 1 && procedure.next_zone_id() == 2 && wire::FromWire(wire::ToWire(zone)) == zone);
  Expect(wire::FromWire(wire::ToWire(kAxes)) == kAxes);
  Expect(wire::FromWire(wire::ToWire(Everything().touches[0])) == Everything().touches[0]);
  const auto [patch, lat_ms, lat_sd_ms, source_probability] = procedure.FitMap(Floor());
  Expect(!patch && lat_ms.size() == 4 && lat_sd_ms.size() == 4 && source_probability.size() == 4);

  Procedure bare;
  bare.Advise({Everything().touches});
  Expect(bare.FitMap().patch.has_value());
}

void UseWire(const std::string& address) {
  wire::KeepTlsUntilExit();
  const wire::Address parsed = wire::ParseAddress(address).value_or(wire::Address{"none", 0});
  Expect(parsed.IsIp() && parsed.IsLoopback() && parsed.ToString() == address);
  Expect(wire::Validity{0, 1}.Lapse() && !wire::ValidityOfChain("").Lapse());
  Expect(!wire::ValidityOfAuthorities("").Lapse());
}

void UseClient(const std::string& address) {
  const auto ignore = [](const std::string&) {};
  const client::Client server({address, {}, "", false, 60s, 60s, ignore, ignore, false, 1 << 20});
  Expect(server.GetServerInfo().limits().at("zones") >= 2);
  v1::CreateSessionRequest start;
  start.set_label("old");
  start.set_idempotency_key("key");
  client::Session session = server.CreateSession(start);
  Expect(server.CreateSession(start).id() == session.id());
  server.TrackCatheter(session.id()).Send({1, 2, 3}, {{1, 2, 4}});

  Expect(session.Apply(Everything()).zone_ids(0) == 1);
  session.WithdrawZone(session.Avoid({{0, 0, 0}, 2}).zone_ids(0));
  session.SetAnatomy(Floor());
  session.SetEcgOnset(std::nullopt);
  session.SetCycleLength(350);
  session.SetAxes(kAxes);
  auto rejection = v1::REJECTION_CODE_UNSPECIFIED;
  try {
    session.WithdrawZone(2);
  } catch (const client::Error& error) {
    rejection = error.rejection_code();
  }
  Expect(rejection == v1::REJECTION_CODE_UNKNOWN_ID);

  const v1::GetSessionResponse state = server.GetSession(session.id());
  Expect(state.zones_size() == 1 && state.session().options().cycle_length_ms() == 350);
  Expect(!state.session().options().has_ecg_onset_lat_ms());
  Expect(server.GetMap(session.id(), {1, true}).anatomy().chambers(0).name() == "RA");
  Expect(server.CloseIdleSessions(1h).empty() && server.FindSessions({"old", false}).size() == 1);
}

}  // namespace

int main(int argc, char** argv) try {
  Expect(argc == 2);
  UseWire(argv[1]);
  UseProposal();
  UseProcedure();
  UseClient(argv[1]);
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
