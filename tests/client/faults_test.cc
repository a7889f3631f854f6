// The library against a server that fails on cue.

#include <grpcpp/health_check_service_interface.h>
#include <grpcpp/security/server_credentials.h>
#include <grpcpp/server.h>
#include <grpcpp/server_builder.h>

#include <atomic>
#include <ctime>
#include <thread>

#include "tests/client/faulty_service.h"
#include "tests/client/helpers.h"

namespace {
std::atomic<int> wall_clock_step_s = 0;
}  // namespace

// The linker puts this in the place of std::chrono::system_clock::now, in the library too.
std::chrono::system_clock::time_point SteppedNow() asm(
    "__wrap__ZNSt6chrono3_V212system_clock3nowEv");
std::chrono::system_clock::time_point SteppedNow() {
  timespec now{};
  clock_gettime(CLOCK_REALTIME, &now);
  return std::chrono::system_clock::from_time_t(now.tv_sec + wall_clock_step_s) +
         std::chrono::nanoseconds(now.tv_nsec);
}

namespace nexttouch::client {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

class FaultsTest : public testing::Test {
 protected:
  FaultsTest() {
    grpc::EnableDefaultHealthCheckService(true);
    grpc::ServerBuilder builder;
    builder.AddListeningPort("127.0.0.1:0", grpc::InsecureServerCredentials(), &port_);
    server_ = builder.RegisterService(&service_).BuildAndStart();
  }

  FaultyService& service() { return service_; }
  void GoAway() { server_->Shutdown(); }
  void FallIll() { server_->GetHealthCheckService()->SetServingStatus(false); }

  [[nodiscard]] ClientOptions Options() const {
    return {.address = "127.0.0.1:" + std::to_string(port_),
            .connect_timeout = std::chrono::minutes(1)};
  }

  // A session whose request with LAT 1 has been accepted, though it has not heard so.
  Session SessionInDoubt() {
    ClientOptions options = Options();
    options.on_retry = [](const std::string& cause) {
      throw Error(ErrorCode::kUnavailable, cause);
    };
    Session session = Client(options).CreateSession();
    service_.Set(Fault::kAnswerLostOnce);
    EXPECT_THAT([&] { session.SendTouches(Beat(1)); }, Fails(ErrorCode::kUnavailable));
    return session;
  }

  // A session that has had LATs 1 to `count` accepted.
  static Session SessionWith(int count, const ClientOptions& options) {
    Session session = Client(options).CreateSession();
    for (int lat_ms = 1; lat_ms <= count; ++lat_ms) session.SendTouches(Beat(lat_ms));
    return session;
  }

 private:
  FaultyService service_;
  int port_ = 0;
  std::unique_ptr<grpc::Server> server_;
};

TEST_F(FaultsTest, LostAnswerIsFetchedAgainAndCountsOnce) {
  std::vector<std::string> causes;
  ClientOptions options = Options();
  options.on_retry = [&](const std::string& cause) { causes.push_back(cause); };
  Session session = Client(options).CreateSession();
  service().Set(Fault::kAnswerLostOnce);
  session.SendTouches(Beat(1));
  session.SendTouches(Beat(1));
  EXPECT_THAT(service().Accepted(), ElementsAre(1, 1));
  EXPECT_THAT(causes, ElementsAre("cable pulled"));
}

TEST_F(FaultsTest, RepeatingAFailedCallCountsOnce) {
  SessionInDoubt().SendTouches(Beat(1));
  EXPECT_THAT(service().Accepted(), ElementsAre(1));
}

TEST_F(FaultsTest, GoingOnAfterAFailedCallLosesNeither) {
  SessionInDoubt().SendTouches(Beat(2));
  EXPECT_THAT(service().Accepted(), ElementsAre(1, 2));
}

TEST_F(FaultsTest, GivesUpAtTheDeadlineAndClosingDeliversWhatWasKept) {
  ClientOptions options = Options();
  options.timeout = std::chrono::seconds(2);
  Session session = Client(options).CreateSession();
  service().Set(Fault::kSilent);
  EXPECT_THAT([&] { session.SendTouches(Beat(1)); }, Fails(ErrorCode::kUnavailable, "silent"));
  service().Set(Fault::kAnswerAlwaysLost);
  EXPECT_THAT([&] { session.SendTouches(Beat(1)); }, Fails(ErrorCode::kUnavailable, "2000 ms"));
  EXPECT_EQ(session.last_sequence(), 0U);
  service().Set(Fault::kNone);
  session.Close();
  EXPECT_EQ(session.last_sequence(), 1U);
  EXPECT_THAT(service().Accepted(), ElementsAre(1));
}

TEST_F(FaultsTest, CreationIsResentWithOneKey) {
  const Client client(Options());
  service().Set(Fault::kAnswerLostOnce);
  const Session resent = client.CreateSession();
  const Session other = client.CreateSession();
  const std::vector<std::string> keys = service().Keys();
  ASSERT_EQ(keys.size(), 3U);
  EXPECT_EQ(keys[0], keys[1]);
  EXPECT_NE(keys[1], keys[2]);
}

TEST_F(FaultsTest, FullDiskKeepsTheRequest) {
  ClientOptions options = Options();
  options.timeout = std::chrono::seconds(1);
  Session session = SessionWith(1, options);
  service().Set(Fault::kFullDisk);
  EXPECT_THAT([&] { session.SendTouches(Beat(2)); },
              Fails(ErrorCode::kUnavailable, "disk is full"));
  service().Set(Fault::kNone);
  session.SendTouches(Beat(3));
  EXPECT_THAT(service().Accepted(), ElementsAre(1, 2, 3));
}

TEST_F(FaultsTest, LiveLinkOutlastsAFullDisk) {
  std::vector<std::string> notices;
  ClientOptions options = Options();
  options.timeout = std::chrono::seconds(1);
  options.outlast_full_disk = true;
  options.on_notice = [&](const std::string& notice) { notices.push_back(notice); };
  options.on_retry = [&, tries = 0](const std::string&) mutable {
    if (++tries == 3) service().Set(Fault::kNone);  // Half a second apart.
  };
  Session session = SessionWith(0, options);
  service().Set(Fault::kFullDisk);
  session.SendTouches(Beat(1));
  EXPECT_THAT(service().Accepted(), ElementsAre(1));
  EXPECT_THAT(notices, ElementsAre(HasSubstr("disk is full")));
}

TEST_F(FaultsTest, SteppedWallClockDoesNotEndAReconnection) {
  ClientOptions options = Options();
  options.on_retry = [&, tries = 0](const std::string&) mutable {
    wall_clock_step_s = 3'600;
    if (++tries == 3) service().Set(Fault::kNone);
  };
  Session session = SessionWith(0, options);
  service().Set(Fault::kAnswerAlwaysLost);
  EXPECT_NO_THROW(session.SendTouches(Beat(1)));
  EXPECT_GT(std::chrono::system_clock::to_time_t(std::chrono::system_clock::now()),
            std::time(nullptr) + 3'000);
  wall_clock_step_s = 0;
}

TEST_F(FaultsTest, ServerThatIsBehindGetsWhatItLacks) {
  std::vector<std::string> notices;
  ClientOptions options = Options();
  options.on_notice = [&](const std::string& notice) { notices.push_back(notice); };
  Session session = SessionWith(3, options);
  service().Restore({1});
  session.SendTouches(Beat(4));
  EXPECT_THAT(service().Accepted(), ElementsAre(1, 2, 3, 4));
  service().Restore({});
  session.Close();
  EXPECT_THAT(service().Accepted(), ElementsAre(1, 2, 3, 4));
  EXPECT_THAT(notices, ElementsAre(HasSubstr("has 1 of the 3"), HasSubstr("has 0 of the 4")));
}

TEST_F(FaultsTest, NothingIsResentOnTopOfAnotherClientsTouches) {
  Session session = SessionWith(4, Options());
  service().Restore({1, 99});
  EXPECT_THAT([&] { session.SendTouches(Beat(5)); }, Fails(ErrorCode::kTakenOver));
  EXPECT_THAT(service().Accepted(), ElementsAre(1, 99));
}

TEST_F(FaultsTest, ServerThatIsTooFarBehindIsNamed) {
  ClientOptions options = Options();
  options.resend_history_bytes = 1'000;
  Session session = SessionWith(20, options);
  service().Restore({1});
  EXPECT_THAT([&] { session.SendTouches(Beat(21)); },
              Fails(ErrorCode::kServerBehind, "1 of the 20"));
  EXPECT_THAT([&] { session.Close(); }, Fails(ErrorCode::kServerBehind));
  EXPECT_THAT(service().Accepted(), ElementsAre(1));
}

TEST_F(FaultsTest, ReplacedSurfacesLeaveTheHistoryBeforeAnyTouch) {
  ClientOptions options = Options();
  options.resend_history_bytes = 40'000;  // Two of these surfaces, at 16 kB each.
  Session session = SessionWith(0, options);
  for (int i = 1; i <= 4; ++i) {
    session.Apply({.touches = {{{}, 1.0 * i}}, .anatomy = Mesh{std::vector<Point>(1'300 + i), {}}});
  }
  service().Restore({});
  session.Close();
  EXPECT_THAT(service().Accepted(), ElementsAre(1, 2, 3, 4));
  EXPECT_THAT(service().VertexCounts(),
              ElementsAre(1301, 1302, 1303, 1304, 1303, 1303, 1303, 1304));
}

TEST_F(FaultsTest, ServerThatWouldIgnoreAZoneIsNotSentOne) {
  service().Set(Fault::kOld);
  Session session = SessionWith(1, Options());
  EXPECT_THAT([&] { session.Apply({.touches = {{{}, 2}}, .avoid = {{{}, 5}}}); },
              Fails(ErrorCode::kOther, "too old"));
  session.SendTouches(Beat(3));
  EXPECT_THAT(service().Accepted(), ElementsAre(1, 3));
}

TEST_F(FaultsTest, ServerThatWouldIgnoreADeclaredChangeIsNotSentOne) {
  Session session = SessionWith(1, Options());
  EXPECT_THAT([&] { session.Apply({.touches = {{{}, 2}}, .frame_moved = true}); },
              Fails(ErrorCode::kOther, "too old"));
  EXPECT_THAT([&] { session.DeclareReferenceChange(); }, Fails(ErrorCode::kOther, "too old"));
  session.SendTouches(Beat(3));
  EXPECT_THAT(service().Accepted(), ElementsAre(1, 3));
}

TEST_F(FaultsTest, ServerThatWouldIgnorePacesLesionsOrBeatNumbersIsNotSentThem) {
  service().SetSchemaVersion(3);
  Session session = SessionWith(1, Options());
  const Touch numbered{.position = {}, .lat_ms = 2, .beat_number = 7};
  for (Update update : {Update{.paces = {{{}, 0.9}}}, Update{.failed_lesions = {{{}, 3}}},
                        Update{.withdrawn_paces = {1}}, Update{.withdrawn_lesions = {1}},
                        Update{.touches = {numbered}}, Update{.corrections = {{1, numbered}}}}) {
    update.touches.push_back({{}, 2});
    EXPECT_THAT([&] { session.Apply(update); }, Fails(ErrorCode::kOther, "too old"));
  }
  session.Apply({.touches = {{{}, 3}}, .frame_moved = true});
  EXPECT_THAT(service().Accepted(), ElementsAre(1, 3));
}

TEST_F(FaultsTest, PacesAreNotResentToAnOlderReleaseThatTookTheServersPlace) {
  service().SetSchemaVersion(4);
  Session session = SessionWith(1, Options());
  session.Apply({.touches = {{{}, 2}}, .paces = {{{}, 0.9}}});
  service().SetSchemaVersion(3);
  service().Restore({1});
  service().Set(Fault::kAnswerLostOnce);  // The stream breaks, as it would at a restart.
  EXPECT_THAT([&] { session.SendTouches(Beat(3)); }, Fails(ErrorCode::kOther, "too old"));
  EXPECT_THAT(service().Accepted(), ElementsAre(1));
}

TEST_F(FaultsTest, TrackerReopensABrokenStream) {
  CatheterTracker tracker = Client(Options()).TrackCatheter("x");
  for (int i = 0; i < 3'000 && service().positions() < 3; ++i) {
    tracker.Send({});
    std::this_thread::sleep_for(std::chrono::milliseconds(10));
  }
  EXPECT_GE(service().positions(), 3);
}

TEST_F(FaultsTest, TrackerNeverWaitsForAServerThatIsAway) {
  CatheterTracker tracker = Client(Options()).TrackCatheter("x");
  GoAway();
  for (int i = 0; i < 1'000; ++i) EXPECT_NO_THROW(tracker.Send({1.0 * i, 0, 0}));
}

TEST_F(FaultsTest, WatchGoesOnWhereItBroke) {
  std::vector<std::uint64_t> seen;
  Client(Options()).WatchSession({}, [&](const v1::WatchSessionResponse& event) {
    seen.push_back(event.step().request().sequence());
    return seen.size() < 10;
  });
  EXPECT_THAT(seen, ElementsAre(1, 2, 3));
}

TEST_F(FaultsTest, WatchHandsOverEachSurfaceOnce) {
  v1::WatchSessionRequest request;
  request.set_include_anatomy(true);
  std::vector<int> sizes;
  Client(Options()).WatchSession(request, [&](const v1::WatchSessionResponse& event) {
    if (event.has_anatomy()) sizes.push_back(event.anatomy().vertices_mm_size());
    return true;
  });
  EXPECT_THAT(sizes, ElementsAre(0, 1));
}

TEST_F(FaultsTest, ListFollowsPagesUpToTheLimit) {
  EXPECT_EQ(Client(Options()).ListSessions().back().id(), "xxx");
  EXPECT_EQ(Client(Options()).ListSessions(2).size(), 2U);
}

TEST_F(FaultsTest, HealthIsTheServersOwnVerdict) {
  EXPECT_TRUE(Client(Options()).IsServing());
  FallIll();
  EXPECT_FALSE(Client(Options()).IsServing());
}

TEST_F(FaultsTest, DeleteWhoseAnswerWasLostSucceeds) {
  EXPECT_NO_THROW(Client(Options()).DeleteSession("x"));
}

}  // namespace
}  // namespace nexttouch::client
