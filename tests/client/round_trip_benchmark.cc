// The Guide stream's round trip through the client library and the real server, beside two bare
// gRPC echoes of the same messages: one plain, and one that makes a durable write before it
// answers.
//
//   round_trip_benchmark [DIR...]
//
// Data goes in a new folder under each DIR. The default is the present directory and /dev/shm.

#include <fcntl.h>
#include <fmt/core.h>
#include <grpcpp/create_channel.h>
#include <grpcpp/server.h>
#include <grpcpp/server_builder.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <filesystem>
#include <system_error>

#include "client/cli/output.h"
#include "client/cli/private_server.h"
#include "nexttouch/client/client.h"
#include "nexttouch/simulation/chambers.h"
#include "nexttouch/simulation/search.h"
#include "nexttouch/v1/guidance.grpc.pb.h"
#include "nexttouch/wire/convert.h"

namespace nexttouch {
namespace {

namespace fs = std::filesystem;
using Script = std::vector<v1::GuideRequest>;  // One search's requests.
using Times = std::vector<double>;

constexpr std::size_t kTouchesForEachRow = 2'000;
constexpr std::size_t kPageBytes = 4096;
constexpr std::size_t kLogPages = 1'000;

void Require(bool succeeded, const char* what) {
  if (!succeeded) throw std::system_error(errno, std::generic_category(), what);
}

// Answers with a typical proposal. If the call names a file, each answer waits for the cheapest
// durable write there is: one page, in place.
class Echo : public v1::GuidanceService::Service {
  grpc::Status Guide(
      grpc::ServerContext* context,
      grpc::ServerReaderWriter<v1::GuideResponse, v1::GuideRequest>* stream) override {
    const auto path = context->client_metadata().find("log-bin")->second;
    const int log =
        path.empty() ? -1 : open(std::string(path.data(), path.size()).c_str(), O_WRONLY);
    Require(path.empty() || log >= 0, "open");
    v1::GuideResponse response;
    *response.mutable_proposal() = wire::ToWire(Proposal{.reason = std::string(60, '.'),
                                                         .next_touch = Point{1, 2, 3},
                                                         .source_estimate = Point{1, 2, 3},
                                                         .distrusted = {},
                                                         .solver = SolverSummary{},
                                                         .model = {}});
    for (v1::GuideRequest request; stream->Read(&request); stream->Write(response)) {
      if (log < 0) continue;
      std::string page = request.SerializeAsString();
      page.resize(kPageBytes);
      const auto offset = static_cast<off_t>(request.sequence() % kLogPages * kPageBytes);
      Require(pwrite(log, page.data(), kPageBytes, offset) > 0 && fdatasync(log) == 0, "write");
    }
    if (log >= 0) close(log);
    return grpc::Status::OK;
  }
};

// A process of its own, as the real server has. It must fork before this one uses gRPC.
class EchoProcess {
 public:
  EchoProcess() {
    std::array<int, 2> ends{};
    Require(socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()) == 0, "socketpair");
    pid_ = fork();
    Require(pid_ >= 0, "fork");
    socket_ = ends[pid_ == 0 ? 1 : 0];
    close(ends[pid_ == 0 ? 0 : 1]);
    if (pid_ == 0) Serve();
    int port = 0;
    Require(read(socket_, &port, sizeof port) > 0, "read");
    grpc::ChannelArguments arguments;
    arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
    stub_ = v1::GuidanceService::NewStub(grpc::CreateCustomChannel(
        fmt::format("127.0.0.1:{}", port), grpc::InsecureChannelCredentials(), arguments));
  }
  EchoProcess(const EchoProcess&) = delete;
  EchoProcess& operator=(const EchoProcess&) = delete;
  ~EchoProcess() {
    close(socket_);
    waitpid(pid_, nullptr, 0);
  }

  [[nodiscard]] v1::GuidanceService::Stub& stub() const { return *stub_; }

 private:
  [[noreturn]] void Serve() const {
    Echo echo;
    int port = 0;
    grpc::ServerBuilder builder;
    builder.AddListeningPort("127.0.0.1:0", grpc::InsecureServerCredentials(), &port);
    const auto server = builder.RegisterService(&echo).BuildAndStart();
    // The read returns when the parent ends.
    _exit(write(socket_, &port, sizeof port) > 0 && read(socket_, &port, 1) == 0 ? 0 : 1);
  }

  pid_t pid_;
  int socket_;
  std::unique_ptr<v1::GuidanceService::Stub> stub_;
};

// The first request also opens the stream, so it is not timed.
template <class Send>
void Time(const Script& script, Times& times_us, const Send& send) {
  for (const v1::GuideRequest& request : script) {
    const auto start = std::chrono::steady_clock::now();
    send(request);
    const std::chrono::duration<double, std::micro> time = std::chrono::steady_clock::now() - start;
    if (request.sequence() > 1) times_us.push_back(time.count());
  }
}

void TimeEcho(const EchoProcess& echo, const fs::path& log, const Script& script, Times& times_us) {
  grpc::ClientContext context;
  context.AddMetadata("log-bin", log);
  const auto stream = echo.stub().Guide(&context);
  v1::GuideResponse response;
  Time(script, times_us, [&](const v1::GuideRequest& request) {
    Require(stream->Write(request) && stream->Read(&response), "echo");
  });
  Require(stream->WritesDone() && stream->Finish().ok(), "echo");
}

// Runs a noisy search, so that the timed touches are those that the strategy asks for.
Script Rehearse(client::Session session, const simulation::ActivationMap& map, std::uint64_t seed) {
  Script script;
  simulation::RunSearch(map, simulation::kNoisy, seed, [&](const std::vector<Touch>& beat) {
    v1::GuideRequest& request = script.emplace_back();
    request.set_session_id(session.id());
    request.set_sequence(script.size());
    for (const Touch& touch : beat) *request.add_touches() = client::MakeTouch(touch);
    return wire::FromWire(session.Send(request).proposal());
  });
  session.Close();
  return script;
}

double Percentile(Times times, std::size_t percent) {
  std::ranges::sort(times);
  return times[percent * times.size() / 100];
}

// The three take turns, search by search, so that a change in the machine's load meets them all.
void MeasureRow(const EchoProcess& echo, const fs::path& log, const client::Client& client,
                v1::Strategy strategy) {
  static const Mesh kChamber = simulation::Ventricle();
  v1::CreateSessionRequest create;
  create.mutable_options()->set_strategy(strategy);
  Times real;
  Times plain;
  Times durable;
  for (std::uint64_t seed = 1; real.size() < kTouchesForEachRow; ++seed) {
    const Script script =
        Rehearse(client.CreateSession(create), simulation::SimulateFocus(kChamber, seed), seed);
    client::Session session = client.CreateSession(create);
    Time(script, real, [&](const v1::GuideRequest& request) { session.Send(request); });
    session.Close();
    TimeEcho(echo, {}, script, plain);
    TimeEcho(echo, log, script, durable);
  }
  std::string row = fmt::format("{:10}", cli::ToText(strategy));
  for (const Times& times : {real, plain, durable}) {
    row += fmt::format("{:9.0f}{:7.0f}", Percentile(times, 50), Percentile(times, 99));
  }
  const double median = Percentile(real, 50);
  cli::Print(fmt::format("{}{:9.2f}{:11.2f}", row, median / Percentile(plain, 50),
                         median / Percentile(durable, 50)));
}

void Measure(const EchoProcess& echo, const fs::path& parent) {
  std::string folder = fs::absolute(parent) / "round-trip-XXXXXX";
  Require(mkdtemp(folder.data()) != nullptr, "mkdtemp");
  const fs::path log = fs::path(folder) / "echo.log";
  cli::WriteFile(log, std::string(kLogPages * kPageBytes, '.'));
  cli::Print(fmt::format("\nData under \"{}\". Microseconds, median and 99th percentile.",
                         parent.string()));
  cli::Print(fmt::format("{:10}{:>16}{:>16}{:>16}{:>9}{:>11}", "", "nexttouch", "echo",
                         "durable echo", "/ echo", "/ durable"));
  {
    const cli::PrivateServer server(SERVER_PROGRAM, fs::path(folder) / "data", false);
    const client::Client client({.address = server.address()});
    for (const auto strategy :
         {v1::STRATEGY_SIMPLE, v1::STRATEGY_COUPLED, v1::STRATEGY_POSTERIOR}) {
      MeasureRow(echo, log, client, strategy);
    }
  }
  fs::remove_all(folder);
}

}  // namespace
}  // namespace nexttouch

int main(int argc, char** argv) try {
  std::vector<std::string> parents(argv + 1, argv + argc);
  if (parents.empty()) parents = {".", "/dev/shm"};
  const nexttouch::EchoProcess echo;
  for (const std::string& parent : parents) nexttouch::Measure(echo, parent);
  return 0;
} catch (const std::exception& error) {
  nexttouch::cli::Note(error.what());
  return 1;
}
