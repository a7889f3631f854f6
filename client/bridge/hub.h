#pragma once

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <list>
#include <mutex>
#include <string>
#include <thread>
#include <vector>

#include "client/bridge/advice.h"
#include "client/bridge/framer.h"
#include "client/bridge/inbox.h"
#include "client/bridge/intake.h"
#include "client/bridge/socket.h"

namespace nexttouch::bridge {

// How links come about: by peers calling `listener`, or else by calling one of `callee`.
struct Endpoint {
  Descriptor listener;
  std::vector<SocketAddress> callee;
};

// Serves the links on a thread of its own, so that a slow or absent server holds up no pose and no
// peer. What they ask for goes into the inbox. No peer can hold up another.
class Hub {
 public:
  Hub(Endpoint endpoint, Intake intake, Inbox& inbox, const Advice& advice, NoteSink note);

  // For every link, and for each that comes later.
  void Announce(const Advice& advice);

  // For the link that the change came on, if that is still up.
  void Answer(const Change& change, const Receipt& receipt);

  // Nothing more comes into the inbox once this has returned. Answers still go out.
  void StopReading();

 private:
  using Clock = std::chrono::steady_clock;

  struct Link {
    LinkId id = 0;
    Descriptor socket;
    std::string peer;
    Framer framer;
    std::string unsent{};
    bool deaf = false;  // It has stopped reading, so it is sent nothing until it catches up.
  };

  // All of these need mutex_, but for Serve and Wait, which take it.
  void Serve(const std::stop_token& stop);
  void Wait();
  void AnswerCalls();
  void MakeCall();
  void Adopt(Descriptor socket, const std::string& greeting);
  bool Read(Link& link);
  void Post(Link& link, const std::string& bytes);
  void Flush(Link& link);
  void ShowWhetherStalled();
  [[nodiscard]] std::string News() const;

  Endpoint endpoint_;
  Intake intake_;
  Inbox& inbox_;
  NoteSink note_;

  std::mutex mutex_;
  std::list<Link> links_;
  LinkId last_link_ = 0;
  std::string advice_;
  bool stalled_ = false;
  bool reading_ = true;

  Descriptor call_;  // One that has not been answered yet.
  Clock::time_point call_time_;
  std::size_t call_count_ = 0;

  std::jthread thread_;  // Last, so that it ends first.
};

}  // namespace nexttouch::bridge
