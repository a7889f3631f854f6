// The library against the real server.

#include "nexttouch/client/client.h"

#include <google/protobuf/text_format.h>

#include <cmath>
#include <thread>

#include "client/cli/private_server.h"
#include "nexttouch/wire/convert.h"
#include "tests/client/helpers.h"

namespace nexttouch::client {
namespace {

using testing::ElementsAre;

Mesh Square(double side_mm, const std::string& name) {
  return {{{0, 0, 0}, {side_mm, 0, 0}, {0, side_mm, 0}, {side_mm, side_mm, 0}},
          {{0, 1, 2}, {1, 3, 2}},
          {{name, 2}}};
}

v1::CreateSessionRequest Labelled(const std::string& label) {
  v1::CreateSessionRequest request;
  request.set_label(label);
  return request;
}

auto HasId(const Session& session) { return testing::Property(&v1::Session::id, session.id()); }

class ClientTest : public testing::Test {
 protected:
  const Client& client() { return client_; }

  std::vector<double> WindowLats(const Session& session) {
    const v1::GetSessionResponse state = client_.GetSession(session.id());
    std::vector<double> lats;
    for (const v1::Touch& touch : state.window()) lats.push_back(touch.lat_ms());
    return lats;
  }

 private:
  cli::PrivateServer server_{SERVER_PROGRAM, {}, false};
  Client client_{{.address = server_.address(), .connect_timeout = std::chrono::minutes(1)}};
};

TEST_F(ClientTest, SendsRetractsAndCorrects) {
  Session session = client().CreateSession();
  EXPECT_FALSE(session.SendTouches(Beat(10)).proposal().has_next_touch());
  const v1::GuideResponse response = session.SendTouches({Beat(20)[0], Beat(30)[0]});
  EXPECT_THAT(response.touch_ids(), ElementsAre(2, 3));
  EXPECT_TRUE(response.proposal().has_next_touch());
  session.Retract(1);
  session.Correct(3, Beat(35)[0]);
  EXPECT_THAT(WindowLats(session), ElementsAre(20, 35));
  EXPECT_EQ(session.last_sequence(), 4U);
}

TEST_F(ClientTest, RejectionNamesTheFieldAndTheSessionGoesOn) {
  Session session = client().CreateSession();
  EXPECT_THAT([&] { session.SendTouches({MakeTouch({{}, NAN})}); },
              Fails(ErrorCode::kRejected, "lat_ms"));
  EXPECT_THAT([&] { session.Retract(9); }, Fails(ErrorCode::kRejected, "9"));
  for (const char* label : {"caf\xE9", "\x80", "\xC0\xAF", "\xED\xA0\x80", "\xF4\x90\x80\x80"}) {
    EXPECT_THAT([&] { session.SendTouches({MakeTouch({}, label)}); },
                Fails(ErrorCode::kRejected, "UTF-8"));
  }
  EXPECT_EQ(session.SendTouches({MakeTouch({}, "café € 🫀")}).sequence(), 1U);
}

TEST_F(ClientTest, RejectionHasACode) {
  Session session = client().CreateSession();
  const auto rejected = [](v1::RejectionCode code) {
    return testing::Throws<Error>(testing::Property(&Error::rejection_code, code));
  };
  EXPECT_THAT([&] { session.WithdrawZone(9); }, rejected(v1::REJECTION_CODE_UNKNOWN_ID));
  EXPECT_THAT([&] { session.SetCycleLength(1); }, rejected(v1::REJECTION_CODE_INVALID_VALUE));
}

TEST_F(ClientTest, TextThatIsNotUtf8IsNamedWhereverItIs) {
  Session session = client().CreateSession();
  EXPECT_THAT([&] { session.Avoid({{}, 5, "\xFF"}); },
              Fails(ErrorCode::kRejected, "avoid[0].label"));
  EXPECT_THAT([&] { session.SetAnatomy(Square(40, "\xFF")); },
              Fails(ErrorCode::kRejected, "anatomy.chambers[0].name"));
  EXPECT_THAT([&] { return client().FindSessions({.label = "\xFF"}); },
              Fails(ErrorCode::kInvalidArgument, "label is not UTF-8"));
}

TEST_F(ClientTest, SetsAndWithdrawsTheFactsOfAProcedure) {
  const PatientAxes axes{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
  Session session = client().CreateSession();
  const ZoneId his = session.Avoid({{1, 2, 3}, 5, "His"}).zone_ids(0);
  session.Avoid({{9, 9, 9}, 4, "nerve"});
  session.WithdrawZone(his);
  session.SetEcgOnset(0);
  session.SetCycleLength(300);
  session.SetCycleLength(std::nullopt);
  session.SetAxes(axes);
  session.SetAnatomy(Square(40, "LV"));

  const v1::GetSessionResponse state = client().GetSession(session.id());
  EXPECT_THAT(state.zones(), ElementsAre(testing::Property(&v1::Zone::label, "nerve")));
  EXPECT_TRUE(state.session().options().has_ecg_onset_lat_ms());
  EXPECT_FALSE(state.session().options().has_cycle_length_ms());
  EXPECT_EQ(wire::FromWire(state.session().axes()), axes);
  EXPECT_EQ(state.session().anatomy_sequence(), 8U);
}

TEST_F(ClientTest, SendsAndWithdrawsPacesAndLesions) {
  const Pace pace{{4, 5, 6}, 0, "S2"};
  const Lesion lesion{{7, 8, 9}, 3, "RF 2"};
  const Touch touch{.position = {1, 2, 3}, .lat_ms = 4, .beat_number = 9};
  Session session = client().CreateSession();
  EXPECT_THAT(session.SendPaces({{{1, 2, 3}, 0.9}, pace}).pace_ids(), ElementsAre(1, 2));
  EXPECT_THAT(session.AddFailedLesion({{}, 2}).lesion_ids(), ElementsAre(1));
  session.Apply({.touches = {touch}, .failed_lesions = {lesion}});
  session.WithdrawPace(1);
  session.WithdrawLesion(1);
  EXPECT_THAT([&] { session.SendPaces({{{}, 97}}); },
              Fails(ErrorCode::kRejected, "paces[0].match"));

  const v1::GetSessionResponse state = client().GetSession(session.id());
  ASSERT_EQ(state.paces_size(), 1);
  ASSERT_EQ(state.failed_lesions_size(), 1);
  EXPECT_EQ(wire::FromWire(state.paces(0)), pace);
  EXPECT_EQ(wire::FromWire(state.failed_lesions(0)), lesion);
  EXPECT_EQ(wire::FromWire(state.window(0)), touch);
}

// A restart reads each recorded proposal back into the core's types.
TEST(Wire, WhatAProposalSaysOfPacesComesBackWhole) {
  v1::Proposal sent;
  ASSERT_TRUE(google::protobuf::TextFormat::ParseFromString(R"(
      status: SEARCH_STATUS_LOCATED
      finding { touch_count: 1 pace_count: 2 lesion_count: 3 }
      frame_moves {
        motion { pivot {} turn_rad {} shift_mm {} } first_pace_id: 4 first_lesion_id: 5
      }
      next_pace { x: 6 }
      pacing { best_match: 0.7 fall_mm: 8 paces_used: 9 distrusted_pace_ids: [10, 11] })",
                                                            &sent));
  const Proposal read = wire::FromWire(sent);
  EXPECT_EQ(read.finding.value_or(Finding{}).pace_count, 2U);
  EXPECT_EQ(read.frame_moves.at(0).first_lesion, 5U);
  EXPECT_EQ(wire::ToWire(read).DebugString(), sent.DebugString());
}

TEST_F(ClientTest, GetsTheMapOfAnyStep) {
  Session session = client().CreateSession();
  EXPECT_THAT([&] { return client().GetMap(session.id()); }, Fails(ErrorCode::kWrongState));
  session.Apply({.touches = {{{0, 0, 0}, 0}, {{30, 0, 0}, 30}, {{0, 30, 0}, 30}}});
  session.SetAnatomy(Square(40, "LV"));
  EXPECT_TRUE(client().GetMap(session.id(), {.sequence = 1}).is_patch());
  const v1::GetMapResponse map = client().GetMap(session.id(), {.include_anatomy = true});
  EXPECT_EQ(map.lat_ms_size(), 4);
  EXPECT_EQ(map.anatomy().chambers(0).name(), "LV");
}

TEST_F(ClientTest, OwnKeyGivesOneSession) {
  v1::CreateSessionRequest request;
  request.set_idempotency_key("room 1, map 3");
  EXPECT_EQ(client().CreateSession(request).id(), client().CreateSession(request).id());
  request.set_label("other");
  EXPECT_THAT([&] { return client().CreateSession(request); }, Fails(ErrorCode::kInvalidArgument));
}

TEST_F(ClientTest, FindsSessionsAndClosesIdleOnes) {
  Session ended = client().CreateSession(Labelled("a"));
  ended.Close();
  const Session open = client().CreateSession(Labelled("b"));
  EXPECT_THAT(client().FindSessions({.label = "a"}), ElementsAre(HasId(ended)));
  EXPECT_THAT(client().FindSessions({.closed = false}), ElementsAre(HasId(open)));
  EXPECT_THAT(client().CloseIdleSessions(std::chrono::hours(1)), ElementsAre());
  std::this_thread::sleep_for(std::chrono::milliseconds(1'100));
  EXPECT_THAT(client().CloseIdleSessions(std::chrono::seconds(1)), ElementsAre(open.id()));
  EXPECT_THAT([&] { client().CloseIdleSessions(std::chrono::seconds(-1)); },
              Fails(ErrorCode::kInvalidArgument, "-1"));
}

TEST_F(ClientTest, ReadsTheServersVersion) {
  EXPECT_EQ(client().GetServerInfo().version(), NEXTTOUCH_VERSION);
}

TEST_F(ClientTest, CatheterReachesAWatcherUntilTheSessionIsGone) {
  Session session = client().CreateSession();
  CatheterTracker tracker = client().TrackCatheter(session.id());
  EXPECT_THAT([&] { tracker.Send({NAN, 0, 0}); }, Fails(ErrorCode::kInvalidArgument, "finite"));

  v1::WatchSessionRequest request;
  request.set_session_id(session.id());
  request.set_include_catheter(true);
  v1::CatheterPosition seen;
  client().WatchSession(request, [&](const v1::WatchSessionResponse& event) {
    if (event.has_session()) tracker.Send({1, 2, 3}, {{4, 5, 6}});
    seen = event.catheter();
    return !event.has_catheter();
  });
  EXPECT_EQ(wire::FromWire(seen.tip()), (Point{1, 2, 3}));
  EXPECT_EQ(wire::FromWire(seen.electrodes(0)), (Point{4, 5, 6}));

  session.Close();
  const auto keep_sending = [&] {
    for (int i = 0; i < 3'000; ++i) {
      tracker.Send({});
      std::this_thread::sleep_for(std::chrono::milliseconds(10));
    }
  };
  EXPECT_THAT(keep_sending, Fails(ErrorCode::kWrongState, "closed"));
}

TEST_F(ClientTest, ResumingTakesTheSessionOver) {
  Session first = client().CreateSession();
  first.SendTouches(Beat(1));
  Session second = client().ResumeSession(first.id());
  second.SendTouches(Beat(2));
  for (int i = 0; i < 2; ++i) {
    EXPECT_THAT([&] { first.SendTouches(Beat(3)); }, Fails(ErrorCode::kTakenOver));
  }
  EXPECT_THAT([&] { first.Close(); }, Fails(ErrorCode::kTakenOver));
  second.SendTouches(Beat(4));
  EXPECT_THAT(WindowLats(second), ElementsAre(1, 2, 4));
}

TEST_F(ClientTest, NoticesThatAnotherClientWroteMeanwhile) {
  Session idle = client().CreateSession();
  client().ResumeSession(idle.id()).SendTouches(Beat(1));
  EXPECT_THAT([&] { idle.SendTouches(Beat(2)); }, Fails(ErrorCode::kTakenOver));
}

TEST_F(ClientTest, ClosesAndDeletes) {
  Session session = client().CreateSession();
  const std::string id = session.id();
  EXPECT_THAT([&] { client().DeleteSession(id); }, Fails(ErrorCode::kWrongState));
  EXPECT_TRUE(session.Close().closed());
  EXPECT_THAT([&] { session.SendTouches(Beat(1)); }, Fails(ErrorCode::kWrongState));
  EXPECT_THAT([&] { return client().ResumeSession(id); }, Fails(ErrorCode::kWrongState));
  client().DeleteSession(id);
  EXPECT_THAT([&] { return client().GetSession(id); }, Fails(ErrorCode::kNotFound));
  EXPECT_THAT([&] { client().DeleteSession(id); }, Fails(ErrorCode::kNotFound));
}

TEST_F(ClientTest, WatchesLiveStepsUntilTheSessionCloses) {
  Session session = client().CreateSession();
  v1::WatchSessionRequest request;
  request.set_session_id(session.id());
  std::vector<std::uint64_t> seen;
  client().WatchSession(request, [&](const v1::WatchSessionResponse& event) {
    if (event.has_step()) seen.push_back(event.step().request().sequence());
    if (seen.size() < 3) {
      session.SendTouches(Beat(1));
    } else {
      session.Close();
    }
    return true;
  });
  EXPECT_THAT(seen, ElementsAre(1, 2, 3));
}

TEST_F(ClientTest, WatcherCanLeaveAnOpenSession) {
  v1::WatchSessionRequest request;
  request.set_session_id(client().CreateSession().id());
  int events = 0;
  client().WatchSession(request, [&](const auto&) { return ++events == 0; });
  EXPECT_EQ(events, 1);
}

TEST_F(ClientTest, BadOptionsNameTheField) {
  v1::CreateSessionRequest request;
  request.mutable_options()->set_window_size(1);
  EXPECT_THAT([&] { return client().CreateSession(request); },
              Fails(ErrorCode::kInvalidArgument, "window_size"));
}

TEST_F(ClientTest, DeclarationsAreRecorded) {
  Session session = client().CreateSession();
  session.DeclareReferenceChange();
  session.DeclareFrameMove();
  session.Apply({.touches = {{{}, 1}}, .reference_changed = true, .frame_moved = true});
  session.Close();
  v1::WatchSessionRequest request;
  request.set_session_id(session.id());
  std::vector<std::pair<bool, bool>> declared;
  client().WatchSession(request, [&](const v1::WatchSessionResponse& event) {
    const Update update = wire::FromWire(event.step().request());
    if (event.has_step()) declared.emplace_back(update.reference_changed, update.frame_moved);
    return true;
  });
  using testing::Pair;
  EXPECT_THAT(declared, ElementsAre(Pair(true, false), Pair(false, true), Pair(true, true)));
}

TEST(Conversion, KeepsEveryEstimateOfAChange) {
  v1::Proposal message;
  ASSERT_TRUE(google::protobuf::TextFormat::ParseFromString(
      R"(status: SEARCH_STATUS_SEARCHING
         warnings { code: WARNING_CODE_ECG_ONSET_CONTRADICTED detail: WARNING_DETAIL_REFERENCE_CHANGED }
         warnings { code: WARNING_CODE_ANATOMY_SET_ASIDE detail: WARNING_DETAIL_FRAME_MOVED }
         warnings { code: WARNING_CODE_SOURCE_IN_ZONE detail: WARNING_DETAIL_ZONES_MOVED }
         warnings { code: WARNING_CODE_SOURCE_IN_ZONE }
         reference_changes { first_touch_id: 1 declared: true shift_ms: 2 sd_ms: 3 }
         frame_moves { first_touch_id: 4 declared: true doubt_mm: 5
                       motion { pivot { x: 6 } turn_rad { y: 0.1 } shift_mm { z: 7 } } }
         moved_zones { zone_id: 8 centre { x: 9 } doubt_mm: 10 }
         anatomy_fit { trust: 0.3 doubts { centre { y: 11 } radius_mm: 12 }
                       motion { pivot { x: 13 } turn_rad { y: 0.2 } shift_mm { z: 14 } } })",
      &message));
  const Proposal proposal = wire::FromWire(message);
  EXPECT_EQ(proposal.reference_changes.at(0).shift_ms, 2);
  EXPECT_EQ(proposal.frame_moves.at(0).motion, (Motion{{6, 0, 0}, {0, 0.1, 0}, {0, 0, 7}}));
  EXPECT_EQ(wire::ToWire(proposal).DebugString(), message.DebugString());
}

// A Client does not connect until its first call, so these addresses are never used.
TEST(ClientOptions, AreChecked) {
  const auto refused = [](const ClientOptions& options, const std::string& text) {
    EXPECT_THAT([&] { return Client(options); }, Fails(ErrorCode::kInvalidArgument, text));
  };
  for (const char* address :
       {"", "localhost", "localhost:", ":1", "localhost:70000", "http://localhost:1/"}) {
    refused({.address = address}, "HOST:PORT");
  }
  for (const char* address : {"[::1]:1", "Lab.invalid:1", "dns:///lab.invalid:1"}) {
    EXPECT_NO_THROW(Client({.address = address})) << address;
  }
  refused({.address = "localhost:1", .token = "two\nlines"}, "printable");
  refused({.address = "127.lab.invalid:1", .token = "secret"}, "plain text");
  refused({.address = "localhost:1", .tls = TlsOptions{.key_pem = "key"}}, "together");
  refused({.address = "localhost:1", .timeout = {}}, "timeout");
}

}  // namespace
}  // namespace nexttouch::client
