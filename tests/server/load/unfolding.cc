#include "tests/server/load/unfolding.h"

#include <cstdio>
#include <future>
#include <stdexcept>
#include <thread>

#include "tests/server/load/samples.h"
#include "tests/server/load/search.h"

namespace nexttouch::load {
namespace {

using namespace std::chrono_literals;

constexpr int kVertices = 50'000;
constexpr int kShellsInAnHour = 1'200;  // One every 3 s.
constexpr int kTouchesBetweenShells = 5;
constexpr int kRounds = 10;

double Time(const std::function<void()>& work) {
  const auto start = Clock::now();
  work();
  return MsSince(start);
}

v1::CreateSessionRequest WithShell() {
  v1::CreateSessionRequest setup;
  *setup.mutable_anatomy() = SphereMesh(kVertices);
  return setup;
}

// Times the touches of short searches, each alike, for as long as `beside` runs.
Samples TouchesBeside(const ChildProcess& server, const std::function<void()>& beside) {
  auto running = std::async(std::launch::async, beside);
  const auto stub = Connect(server.address());
  Samples samples;
  while (running.wait_for(0s) != std::future_status::ready) {
    Search search(*stub, {}, 1);
    for (int i = 0; i < 20 && running.wait_for(50ms) != std::future_status::ready; ++i) {
      samples.push_back(Time([&] { search.TouchOnce(); }));
    }
    search.Close();
  }
  running.get();
  return samples;
}

double DirectoryMb(const std::filesystem::path& directory) {
  double bytes = 0;
  for (const auto& file : std::filesystem::directory_iterator(directory)) bytes += file.file_size();
  return bytes / 1e6;
}

// Sends 60 positions a second, while a watcher reads them. Returns how long each took to arrive.
Samples TrackAndWatch(Stub& stub, const std::string& id, const std::function<bool()>& go_on) {
  v1::WatchSessionRequest watch;
  watch.set_session_id(id);
  watch.set_include_catheter(true);
  grpc::ClientContext watch_call;
  const auto events = stub.WatchSession(&watch_call, watch);
  v1::WatchSessionResponse event;
  events->Read(&event);

  v1::TrackCatheterRequest request;
  request.set_session_id(id);
  request.mutable_position()->mutable_tip()->set_x(1);
  v1::TrackCatheterResponse response;
  grpc::ClientContext track_call;
  const auto positions = stub.TrackCatheter(&track_call, &response);
  Samples samples;
  for (auto due = Clock::now(); go_on(); due += 16'667us) {
    std::this_thread::sleep_until(due);
    samples.push_back(Time([&] {
      if (!positions->Write(request)) throw std::runtime_error("a position was refused");
      while (events->Read(&event) && !event.has_catheter()) {
      }
    }));
  }
  track_call.TryCancel();
  watch_call.TryCancel();
  positions->Finish();
  events->Finish();
  return samples;
}

}  // namespace

void ReplacedShell(const ChildProcess& server, const std::filesystem::path& data_dir) {
  std::printf("A shell of %d vertices, replaced every 3 s\n", kVertices);
  const auto stub = Connect(server.address());
  v1::CreateSessionRequest setup = WithShell();
  v1::Anatomy& shell = *setup.mutable_anatomy();
  const auto replace = [&shell](Search& search) {
    shell.set_vertices_mm(0, shell.vertices_mm(0) + 1e-4F);
    return Time([&] { search.Replace(shell); });
  };
  // Returns the touches' times.
  const auto procedure = [&](Search& search, const std::function<void()>& each_round) {
    Samples samples;
    for (int round = 0; round < kRounds; ++round) {
      each_round();
      for (int i = 0; i < kTouchesBetweenShells; ++i) {
        samples.push_back(Time([&] { search.TouchOnce(); }));
        std::this_thread::sleep_for(3'000ms / kTouchesBetweenShells);
      }
    }
    return samples;
  };

  Search fixed(*stub, setup, 0);
  Samples own_alone;
  const Samples other_alone = TouchesBeside(server, [&] { own_alone = procedure(fixed, [] {}); });
  fixed.Close();

  // The hour is hurried through first, so that the part in real time meets a full record.
  Search search(*stub, setup, 0);
  for (int i = kRounds; i < kShellsInAnHour; ++i) replace(search);
  Samples own;
  Samples replacing;
  const Samples other = TouchesBeside(
      server, [&] { own = procedure(search, [&] { replacing.push_back(replace(search)); }); });
  search.Close();

  Report("its touches, shell fixed", own_alone, own_alone);
  Report("its touches, shell replaced", own, own_alone);
  Report("the request with the shell", replacing, own_alone);
  Report("another's, shell fixed", other_alone, other_alone);
  Report("another's, shell replaced", other, other_alone);
  std::printf(
      "  an hour's shells are %.0f MB; the data directory is %.0f MB; peak memory %.0f MB\n",
      kShellsInAnHour * static_cast<double>(shell.ByteSizeLong()) / 1e6, DirectoryMb(data_dir),
      server.PeakResidentMb());
}

void Display(const ChildProcess& server) {
  std::printf("Live positions, and maps of %d vertices from 20 touches\n", kVertices);
  const auto stub = Connect(server.address());
  const v1::CreateSessionRequest setup = WithShell();
  Search search(*stub, setup, 0);
  for (int i = 0; i < 20; ++i) search.TouchOnce();
  const auto fit = [&] {
    v1::GetMapRequest request;
    request.set_session_id(search.id());
    v1::GetMapResponse map;
    grpc::ClientContext call;
    const grpc::Status status = stub->GetMap(&call, request, &map);
    if (!status.ok()) throw std::runtime_error(status.error_message());
  };

  const Samples alone = TouchesBeside(server, [] { std::this_thread::sleep_for(6s); });
  Report("touches alone", alone, alone);
  Samples positions;
  Report("touches beside positions",
         TouchesBeside(server, [&] { positions = TrackAndWatch(*stub, search.id(), For(6s)); }),
         alone);
  const Samples first_map{Time(fit)};
  Samples maps;
  const auto fit_without_pause = [&] {
    for (const auto go_on = For(6s); go_on();) maps.push_back(Time(fit));
  };
  Report("touches beside maps", TouchesBeside(server, fit_without_pause), alone);
  Report("a position, to its watcher", positions, alone);
  Report("the first map of a shell", first_map, alone);
  Report("a later map", maps, alone);
  search.Close();
}

}  // namespace nexttouch::load
