// Loads the real server over loopback, for a bounded time.
//
//   load_benchmark [steady] [steady-anatomy] [saturation] [churn] [large-mesh]
//                  [replaced-shell] [display]
//
// Each starts a fresh server, with its data under $TMPDIR. The baseline is a bare gRPC echo of the
// same requests, in a process of its own.

#include <grpcpp/security/server_credentials.h>
#include <grpcpp/server.h>
#include <grpcpp/server_builder.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <cstdio>
#include <exception>
#include <filesystem>
#include <functional>
#include <future>
#include <iostream>
#include <map>
#include <memory>
#include <string>
#include <thread>
#include <vector>

#include "tests/server/load/child_process.h"
#include "tests/server/load/samples.h"
#include "tests/server/load/search.h"
#include "tests/server/load/unfolding.h"

namespace nexttouch::load {
namespace {

using namespace std::chrono_literals;

constexpr int kTouchesInSearch = 60;

// Answers each touch with its own position.
class Echo final : public v1::GuidanceService::Service {
 public:
  grpc::Status CreateSession(grpc::ServerContext*, const v1::CreateSessionRequest*,
                             v1::CreateSessionResponse*) override {
    return grpc::Status::OK;
  }
  grpc::Status CloseSession(grpc::ServerContext*, const v1::CloseSessionRequest*,
                            v1::CloseSessionResponse*) override {
    return grpc::Status::OK;
  }
  grpc::Status Guide(
      grpc::ServerContext*,
      grpc::ServerReaderWriter<v1::GuideResponse, v1::GuideRequest>* stream) override {
    v1::GuideResponse response;
    for (v1::GuideRequest request; stream->Read(&request); stream->Write(response)) {
      *response.mutable_proposal()->mutable_next_touch() = request.touches(0).position();
    }
    return grpc::Status::OK;
  }
};

void ServeEcho() {
  Echo echo;
  int port = 0;
  const auto server = grpc::ServerBuilder()
                          .AddListeningPort("127.0.0.1:0", grpc::InsecureServerCredentials(), &port)
                          .RegisterService(&echo)
                          .BuildAndStart();
  std::cout << "grpc=127.0.0.1:" << port << '\n' << std::flush;
  std::cin.get();
}

std::filesystem::path Scratch() {
  return std::filesystem::temp_directory_path() / ("nexttouch-load-" + std::to_string(getpid()));
}

ChildProcess StartEcho() { return ChildProcess({"/proc/self/exe", "serve-echo"}); }

ChildProcess StartServer() {
  return ChildProcess({NEXTTOUCH_SERVER_FILE, "--listen", "127.0.0.1:0", "--data-dir", Scratch(),
                       "--log-level", "warn", "--print-addresses", "--exit-with-stdin"});
}

v1::CreateSessionRequest WithMesh(int vertices) {
  v1::CreateSessionRequest setup;
  *setup.mutable_anatomy() = SphereMesh(vertices);
  return setup;
}

// Runs one search after another, with `pause` before each touch, for as long as `go_on` says.
Samples SearchWhile(const ChildProcess& server, Clock::duration pause,
                    const std::function<bool()>& go_on) {
  static std::atomic<unsigned> seed = 0;
  const auto stub = Connect(server.address());
  Samples samples;
  while (go_on()) {
    Search search(*stub, {}, ++seed);
    for (int i = 0; i < kTouchesInSearch && go_on(); ++i) {
      std::this_thread::sleep_for(pause);
      const auto start = Clock::now();
      search.TouchOnce();
      samples.push_back(MsSince(start));
    }
    search.Close();
  }
  return samples;
}

// Each session touches once a second, at a random phase. Time counts from when a touch was due, so
// a stall is charged to every touch that it delays.
Samples TouchEachSecond(const ChildProcess& server, const v1::CreateSessionRequest& setup,
                        int sessions, int seconds) {
  std::vector<std::unique_ptr<Stub>> stubs;
  std::vector<std::unique_ptr<Search>> searches;
  for (int i = 0; i < sessions; ++i) {
    stubs.push_back(Connect(server.address()));
    searches.push_back(std::make_unique<Search>(*stubs.back(), setup, i));
  }
  const auto start = Clock::now() + 500ms;
  Samples all = InParallel(sessions, [&](int i) {
    std::mt19937 random(i);
    auto due = start + std::chrono::microseconds(random() % 1'000'000);
    Samples samples;
    for (int second = 0; second < seconds; ++second, due += 1s) {
      std::this_thread::sleep_until(due);
      searches[i]->TouchOnce();
      samples.push_back(MsSince(due));
    }
    return samples;
  });
  for (const auto& search : searches) search->Close();
  return all;
}

void Steady(int sessions, const v1::CreateSessionRequest& setup) {
  std::printf("%d sessions at 1 touch a second, default strategy, %d vertices\n", sessions,
              setup.anatomy().vertices_mm_size() / 3);
  const Samples bare = TouchEachSecond(StartEcho(), {}, sessions, 5);
  Report("bare echo", bare, bare);
  const ChildProcess server = StartServer();
  Report("server", TouchEachSecond(server, setup, sessions, kTouchesInSearch), bare);
  std::printf("  peak memory %.0f MB\n", server.PeakResidentMb());
}

void Saturation() {
  std::printf("Streams that touch as fast as they are answered, default strategy\n");
  const ChildProcess server = StartServer();
  const ChildProcess echo = StartEcho();
  const auto per_second = [](const ChildProcess& target, int streams, Clock::duration duration) {
    const auto start = Clock::now();
    const auto go_on = For(duration);
    const Samples all = InParallel(streams, [&](int) { return SearchWhile(target, 0s, go_on); });
    return static_cast<double>(all.size()) / MsSince(start) * 1000;
  };
  for (const int streams : {1, 2, 4, 16, 64}) {
    const double bare = per_second(echo, streams, 1s);
    const double served = per_second(server, streams, 5s);
    std::printf("  %2d streams  %6.0f touches/s  bare echo %6.0f/s (%.1fx)\n", streams, served,
                bare, bare / served);
  }
}

void Churn() {
  std::printf("Sessions opened, given 4 touches and closed, default strategy\n");
  const ChildProcess server = StartServer();
  double first_mb = 0;
  for (int thousands = 1; thousands <= 10; ++thousands) {
    InParallel(4, [&](int thread) {
      const auto stub = Connect(server.address());
      for (int i = thread; i < 1000; i += 4) {
        Search search(*stub, {}, 1000 * thousands + i);
        for (int touch = 0; touch < 4; ++touch) search.TouchOnce();
        search.Close();
      }
      return Samples{};
    });
    const double mb = server.ResidentMb();
    if (thousands == 1) first_mb = mb;
    std::printf("  after %2d,000  %5.1f MB (%.2fx)\n", thousands, mb, mb / first_mb);
  }
}

void LargeMesh() {
  std::printf("One stream, while others set up meshes of 500,000 vertices one after another\n");
  const ChildProcess server = StartServer();
  const v1::CreateSessionRequest setup = WithMesh(500'000);
  const Samples alone = SearchWhile(server, 5ms, For(4s));
  Report("alone", alone, alone);

  auto setups = std::async(std::launch::async, [&] {
    const auto stub = Connect(server.address());
    Samples samples;
    for (const auto go_on = For(6s); go_on();) {
      const auto start = Clock::now();
      Search(*stub, setup, 0).Close();
      samples.push_back(MsSince(start));
    }
    return samples;
  });
  const auto setting_up = [&] { return setups.wait_for(0s) != std::future_status::ready; };
  Report("beside the set-ups", SearchWhile(server, 5ms, setting_up), alone);
  const double setup_ms = Quantile(setups.get(), 0.5);
  std::printf("  a set-up takes %.0f ms; memory %.0f MB at its peak, %.0f MB afterwards\n",
              setup_ms, server.PeakResidentMb(), server.ResidentMb());
}

int Run(const std::vector<std::string>& arguments) {
  if (arguments.size() == 1 && arguments[0] == "serve-echo") {
    ServeEcho();
    return 0;
  }
  const std::map<std::string, std::function<void()>> scenarios{
      {"steady", [] { Steady(200, {}); }},
      {"steady-anatomy", [] { Steady(50, WithMesh(50'000)); }},
      {"saturation", Saturation},
      {"churn", Churn},
      {"large-mesh", LargeMesh},
      {"replaced-shell", [] { ReplacedShell(StartServer(), Scratch()); }},
      {"display", [] { Display(StartServer()); }}};
  const auto known = [&](const std::string& name) { return scenarios.contains(name); };
  if (arguments.empty() || !std::ranges::all_of(arguments, known)) {
    std::cerr << "Name one or more of:\n";
    for (const auto& scenario : scenarios) std::cerr << "  " << scenario.first << '\n';
    return 2;
  }
  for (const std::string& name : arguments) {
    scenarios.at(name)();
    std::filesystem::remove_all(Scratch());
  }
  return 0;
}

}  // namespace
}  // namespace nexttouch::load

int main(int argc, char** argv) {
  try {
    return nexttouch::load::Run({argv + 1, argv + argc});
  } catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 1;
  }
}
