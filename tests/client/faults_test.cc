// The library against a server that fails on cue, at moments that a real one cannot be made to.

#include <grpcpp/health_check_service_interface.h>
#include <grpcpp/security/server_credentials.h>
#include <grpcpp/server.h>
#include <grpcpp/server_builder.h>

#include <atomic>
#include <mutex>
#include <thread>

#include "nexttouch/v1/guidance.grpc.pb.h"
#include "tests/client/helpers.h"

namespace nexttouch::client {
namespace {

using grpc::ServerContext;
using grpc::Status;
using testing::ElementsAre;

enum class Fault : std::uint8_t { kNone, kAnswerLostOnce, kAnswerAlwaysLost, kSilent };

Status Broken() { return {grpc::UNAVAILABLE, "cable pulled"}; }

class FaultyService : public v1::GuidanceService::Service {
 public:
  void Set(Fault fault) { fault_ = fault; }

  // The LAT of each request that counted.
  std::vector<double> Accepted() {
    const std::scoped_lock lock(mutex_);
    return accepted_;
  }

  Status CreateSession(ServerContext*, const v1::CreateSessionRequest*,
                       v1::CreateSessionResponse*) override {
    return Status::OK;
  }

  Status CloseSession(ServerContext*, const v1::CloseSessionRequest*,
                      v1::CloseSessionResponse*) override {
    return Status::OK;
  }

  Status Guide(ServerContext* context,
               grpc::ServerReaderWriter<v1::GuideResponse, v1::GuideRequest>* stream) override {
    for (v1::GuideRequest request; stream->Read(&request);) {
      while (fault_ == Fault::kSilent && !context->IsCancelled()) {
        std::this_thread::sleep_for(std::chrono::milliseconds(5));
      }
      if (context->IsCancelled()) return Status::CANCELLED;
      const v1::GuideResponse response = Answer(request);
      Fault once = Fault::kAnswerLostOnce;
      if (fault_.compare_exchange_strong(once, Fault::kNone)) return Broken();
      if (fault_ == Fault::kAnswerAlwaysLost) return Broken();
      stream->Write(response);
    }
    return Status::OK;
  }

  // Three steps, and the stream breaks after each.
  Status WatchSession(ServerContext*, const v1::WatchSessionRequest* request,
                      grpc::ServerWriter<v1::WatchSessionResponse>* stream) override {
    if (request->after_sequence() == 3) return Status::OK;
    v1::WatchSessionResponse event;
    event.mutable_step()->mutable_request()->set_sequence(request->after_sequence() + 1);
    stream->Write(event);
    return Broken();
  }

  // Three sessions, one to a page.
  Status ListSessions(ServerContext*, const v1::ListSessionsRequest* request,
                      v1::ListSessionsResponse* page) override {
    const std::string id = request->page_token() + "x";
    page->add_sessions()->set_id(id);
    if (id != "xxx") page->set_next_page_token(id);
    return Status::OK;
  }

  Status DeleteSession(ServerContext*, const v1::DeleteSessionRequest*,
                       v1::DeleteSessionResponse*) override {
    return deleted_.exchange(true) ? Status(grpc::NOT_FOUND, "gone") : Broken();
  }

 private:
  v1::GuideResponse Answer(const v1::GuideRequest& request) {
    const std::scoped_lock lock(mutex_);
    const double lat_ms = request.touches(0).lat_ms();
    if (request.sequence() == accepted_.size() + 1) accepted_.push_back(lat_ms);
    v1::GuideResponse response;
    if (request.sequence() == accepted_.size() && accepted_.back() == lat_ms) {
      response.mutable_proposal();
    } else {
      response.mutable_rejection()->set_expected_sequence(accepted_.size() + 1);
    }
    return response;
  }

  std::atomic<Fault> fault_ = Fault::kNone;
  std::atomic<bool> deleted_ = false;
  std::mutex mutex_;
  std::vector<double> accepted_;
};

class FaultsTest : public testing::Test {
 protected:
  FaultsTest() {
    grpc::EnableDefaultHealthCheckService(true);
    grpc::ServerBuilder builder;
    builder.AddListeningPort("127.0.0.1:0", grpc::InsecureServerCredentials(), &port_);
    server_ = builder.RegisterService(&service_).BuildAndStart();
  }

  FaultyService& service() { return service_; }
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

TEST_F(FaultsTest, WatchGoesOnWhereItBroke) {
  std::vector<std::uint64_t> seen;
  Client(Options()).WatchSession({}, [&](const v1::WatchSessionResponse& event) {
    seen.push_back(event.step().request().sequence());
    return seen.size() < 10;
  });
  EXPECT_THAT(seen, ElementsAre(1, 2, 3));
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
