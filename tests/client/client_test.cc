// The library against the real server.

#include "nexttouch/client/client.h"

#include <cmath>

#include "client/cli/private_server.h"
#include "tests/client/helpers.h"

namespace nexttouch::client {
namespace {

using testing::ElementsAre;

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

// A Client does not connect until its first call, so these addresses are never used.
TEST(ClientOptions, AreChecked) {
  const auto refused = [](const ClientOptions& options, const std::string& text) {
    EXPECT_THAT([&] { return Client(options); }, Fails(ErrorCode::kInvalidArgument, text));
  };
  for (const char* address :
       {"", "localhost", "localhost:", ":1", "localhost:70000", "http://localhost:1/"}) {
    refused({.address = address}, "HOST:PORT");
  }
  refused({.address = "localhost:1", .token = "two\nlines"}, "printable");
  refused({.address = "127.lab.invalid:1", .token = "secret"}, "plain text");
  refused({.address = "localhost:1", .tls = TlsOptions{.key_pem = "key"}}, "together");
  refused({.address = "localhost:1", .timeout = {}}, "timeout");
}

}  // namespace
}  // namespace nexttouch::client
