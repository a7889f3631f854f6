// The session code under many threads at once. scripts/sanitize runs this under TSan.

#include <gtest/gtest.h>

#include <array>
#include <atomic>
#include <cmath>
#include <cstdint>
#include <cstdlib>
#include <filesystem>
#include <functional>
#include <latch>
#include <memory>
#include <stop_token>
#include <string>
#include <thread>
#include <utility>
#include <vector>

#include "nexttouch/core/procedure.h"
#include "nexttouch/wire/convert.h"
#include "server/error.h"
#include "server/sessions/quota.h"
#include "server/sessions/registry.h"
#include "server/store/store.h"

namespace nexttouch::server {
namespace {

constexpr Options kOptions{.strategy = StrategyKind::kCoupled};
constexpr int kSteps = 40;

v1::GuideRequest Request(const std::string& id, int sequence) {
  const Point site{30 * std::cos(sequence), 30 * std::sin(sequence), sequence % 7 * 4.0};
  v1::GuideRequest request;
  request.set_session_id(id);
  request.set_sequence(sequence);
  *request.add_touches() = wire::ToWire(Touch{site, Distance(site, {30, 0, 0})});
  return request;
}

v1::Anatomy Shell(double mark) {
  return wire::ToWire(Mesh{{{30, 0, 0}, {-15, 26, 0}, {-15, -26, 0}, {0, 0, 24 + mark / 100}},
                           {{0, 1, 3}, {1, 2, 3}, {2, 0, 3}, {0, 2, 1}}});
}

// What the core proposes with no server around it.
std::vector<std::string> ExpectedProposals() {
  Procedure procedure(kOptions);
  std::vector<std::string> proposals;
  for (int n = 1; n <= kSteps; ++n) {
    const Proposal proposal = procedure.Advise(wire::FromWire(Request("", n)));
    proposals.push_back(wire::ToWire(proposal).SerializeAsString());
  }
  return proposals;
}

void InParallel(int threads, const std::function<void(int)>& work) {
  std::vector<std::jthread> running;
  running.reserve(threads);
  for (int i = 0; i < threads; ++i) running.emplace_back(work, i);
}

bool FailsWith(Error::Kind kind, const std::function<void()>& work) {
  try {
    work();
    return false;
  } catch (const Error& error) {
    EXPECT_EQ(error.kind(), kind) << error.what();
    return true;
  }
}

class RecordingWatcher final : public Watcher {
 public:
  bool Send(const v1::WatchSessionResponse& event) override {
    if (event.has_step()) proposals.push_back(event.step().proposal().SerializeAsString());
    if (on_event) on_event(event);
    return true;
  }
  bool IsGone() override { return false; }

  std::function<void(const v1::WatchSessionResponse&)> on_event;
  std::vector<std::string> proposals;
};

struct ScratchDirectory {
  ScratchDirectory() { EXPECT_NE(mkdtemp(path.data()), nullptr); }
  ~ScratchDirectory() { std::filesystem::remove_all(path); }

  std::string path = testing::TempDir() + "nexttouch-XXXXXX";
};

class Sessions : public testing::Test {
 protected:
  std::string Create() {
    v1::CreateSessionRequest request;
    *request.mutable_options() = wire::ToWire(kOptions);
    return registry_.Create(request).id();
  }

  std::vector<std::string> Drive(const std::string& id) {
    const auto driver = std::make_shared<Driver>();
    std::vector<std::string> proposals;
    for (int n = 1; n <= kSteps; ++n) {
      const Answer answer = registry_.Guide(Request(id, n), driver);
      proposals.push_back(answer.response.proposal().SerializeAsString());
    }
    return proposals;
  }

  void Watch(const std::string& id, Watcher& watcher) {
    v1::WatchSessionRequest request;
    request.set_session_id(id);
    registry_.Watch(request, watcher);
  }

  // Evicts every session that it can, again and again.
  std::jthread StartEvicting() {
    return std::jthread([this](const std::stop_token& stop) {
      while (!stop.stop_requested()) {
        registry_.EvictIdle(Registry::Clock::time_point::max());
        std::this_thread::sleep_for(std::chrono::microseconds(200));
      }
    });
  }

  const std::vector<std::string> expected_ = ExpectedProposals();
  ScratchDirectory directory_;
  std::function<void()> on_commit_ = [] {};
  Store store_{directory_.path, [this](auto) { on_commit_(); }};
  Registry registry_{store_, {}};
};

TEST_F(Sessions, LiveWholeLivesSideBySideWhileWatchedReadAndEvicted) {
  const std::jthread evictor = StartEvicting();
  InParallel(6, [&](int) {
    const std::string id = Create();
    RecordingWatcher watcher;
    watcher.on_event = [&](const auto&) {
      const v1::GetSessionResponse state = registry_.Get(id);
      EXPECT_EQ(state.touch_count(), state.session().last_sequence());
      EXPECT_GE(state.touch_count(), watcher.proposals.size());
      EXPECT_GT(registry_.List({}).sessions_size(), 0);
    };
    std::jthread watching([&] { Watch(id, watcher); });
    EXPECT_EQ(Drive(id), expected_);
    registry_.Close(id);
    watching.join();
    EXPECT_EQ(watcher.proposals, expected_);
    registry_.Delete(id);
  });
  EXPECT_EQ(registry_.CountResident(), 0);
  EXPECT_EQ(registry_.List({}).sessions_size(), 0);
}

TEST_F(Sessions, RacingStreamsApplyEachRequestOnce) {
  const std::string id = Create();
  const std::jthread evictor = StartEvicting();
  std::atomic<int> applied = 0;
  InParallel(4, [&](int) {
    for (int n = 1; n <= kSteps;) {
      FailsWith(Error::Kind::kTakenOver, [&] {
        const Answer answer = registry_.Guide(Request(id, n), std::make_shared<Driver>());
        EXPECT_EQ(answer.response.proposal().SerializeAsString(), expected_[n - 1]);
        applied += answer.replayed ? 0 : 1;
        ++n;
      });
    }
  });
  EXPECT_EQ(applied, kSteps);
  EXPECT_EQ(registry_.Get(id).touch_count(), kSteps);
}

TEST_F(Sessions, NoStepIsAcceptedAfterAClose) {
  const std::jthread evictor = StartEvicting();
  InParallel(8, [&](int i) {
    const std::string id = Create();
    std::uint64_t accepted = 0;
    std::jthread driving([&] {
      const auto driver = std::make_shared<Driver>();
      const auto send = [&] { registry_.Guide(Request(id, accepted + 1), driver); };
      while (!FailsWith(Error::Kind::kWrongState, send)) ++accepted;
    });
    std::this_thread::sleep_for(std::chrono::milliseconds(i));
    const v1::Session closed = registry_.Close(id);
    driving.join();
    EXPECT_EQ(closed.last_sequence(), accepted);
    EXPECT_EQ(store_.ReadSession(id).SerializeAsString(), closed.SerializeAsString());
  });
}

TEST_F(Sessions, AStalledWatcherHoldsUpNothingAndMissesNothing) {
  const std::string id = Create();
  std::latch stalled(1);
  std::latch released(1);
  RecordingWatcher watcher;
  watcher.on_event = [&](const auto& event) {
    if (event.step().request().sequence() != 1) return;
    stalled.count_down();
    released.wait();
  };
  std::jthread watching([&] { Watch(id, watcher); });
  registry_.Guide(Request(id, 1), std::make_shared<Driver>());
  stalled.wait();
  EXPECT_EQ(Drive(id), expected_);
  registry_.Close(id);
  released.count_down();
  watching.join();
  EXPECT_EQ(watcher.proposals, expected_);
}

TEST_F(Sessions, ReadsGoOnWhileAWriteIsStalled) {
  const std::string id = Create();
  Drive(id);
  std::latch stalled(1);
  std::latch released(1);
  on_commit_ = [&] {
    stalled.count_down();
    released.wait();
  };
  const std::jthread writing([&] { Create(); });
  stalled.wait();
  EXPECT_EQ(Drive(id), expected_);  // Recorded answers.
  EXPECT_EQ(registry_.Get(id).touch_count(), kSteps);
  released.count_down();
}

TEST_F(Sessions, RacingRetriesCreateOneSession) {
  v1::CreateSessionRequest request;
  request.set_idempotency_key("key");
  *request.mutable_anatomy() = Shell(0);
  std::vector<std::string> ids(6);
  InParallel(6, [&](int i) { ids[i] = registry_.Create(request).id(); });
  EXPECT_EQ(ids, std::vector(6, ids[0]));
  EXPECT_EQ(registry_.List({}).sessions_size(), 1);
  EXPECT_EQ(registry_.CountResident(), 1);
}

TEST_F(Sessions, MapsPositionsAndDeletionsGoOnBesideChangesOfAnatomy) {
  const std::string id = Create();
  const auto driver = std::make_shared<Driver>();
  const auto send = [&](int n) {
    v1::GuideRequest request = Request(id, n);
    *request.mutable_anatomy() = Shell(n);
    return registry_.Guide(request, driver).response.proposal().SerializeAsString();
  };
  for (int n = 1; n <= 3; ++n) send(n);

  const auto keep_doing = [](const std::function<void()>& work) {
    return std::jthread([work](const std::stop_token& stop) {
      do {
        work();
        std::this_thread::sleep_for(std::chrono::microseconds(200));
      } while (!stop.stop_requested());
    });
  };
  const auto fit = [&] {
    v1::GetMapRequest request;
    request.set_session_id(id);
    request.set_include_anatomy(true);
    const v1::GetMapResponse map = registry_.Map(request);
    EXPECT_EQ(map.anatomy_sequence(), map.sequence());
    EXPECT_EQ(map.anatomy().SerializeAsString(), Shell(map.sequence()).SerializeAsString());
  };
  const auto track = [&] {
    ChangeFeed::Subscription subscription(registry_.changes(), id,
                                          ChangeFeed::Interest::kChangesAndCatheter);
    v1::TrackCatheterRequest request;
    request.set_session_id(id);
    request.mutable_position()->mutable_tip()->set_x(1);
    registry_.Track().Pass(request);
    EXPECT_NE(subscription.TakeCatheter(), nullptr);
  };
  const auto churn = [&] { registry_.Delete(registry_.Close(Create()).id()); };
  const std::array beside{keep_doing(fit),   keep_doing(fit), keep_doing(track),
                          keep_doing(churn), StartEvicting(), keep_doing([&] { store_.Tend(); })};
  for (int n = 4; n <= kSteps; ++n) EXPECT_EQ(send(n), expected_[n - 1]);
}

TEST(QuotaTest, ThoseWhoWaitAllGetTheirTurn) {
  Quota quota(2, "things");
  std::atomic<int> inside = 0;
  InParallel(8, [&](int) {
    const Quota::Place place = quota.Await();
    EXPECT_LE(++inside, 2);
    std::this_thread::sleep_for(std::chrono::milliseconds(2));
    --inside;
  });
  EXPECT_EQ(quota.used(), 0);
}

TEST(QuotaTest, OneWhoIsNoLongerWantedLeavesTheQueue) {
  Quota quota(1, "things");
  const Quota::Place held = quota.Take();
  const auto give_up = [] { throw Error(Error::Kind::kAbandoned, "gone"); };
  EXPECT_TRUE(FailsWith(Error::Kind::kAbandoned, [&] { return quota.Await(give_up); }));
  EXPECT_EQ(quota.used(), 1);
}

TEST(QuotaTest, NeverGivesOutMorePlacesThanItHas) {
  Quota quota(3, "things", "--flag");
  std::atomic<int> refused = 0;
  std::latch all_have_asked(8);
  InParallel(8, [&](int) {
    Quota::Place place;
    refused += FailsWith(Error::Kind::kFull, [&] { place = quota.Take(); }) ? 1 : 0;
    all_have_asked.arrive_and_wait();
  });
  EXPECT_EQ(refused, 5);
  EXPECT_EQ(quota.used(), 0);
}

}  // namespace
}  // namespace nexttouch::server
