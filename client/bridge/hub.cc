#include "client/bridge/hub.h"

#include <poll.h>

#include <array>
#include <cerrno>
#include <utility>

#include "client/bridge/outgoing.h"

namespace nexttouch::bridge {
namespace {

constexpr int kTickMs = 50;
constexpr std::size_t kMostLinks = 16;
constexpr std::size_t kMostUnsentBytes = 4 << 20;
constexpr std::chrono::milliseconds kCallPause{250};
constexpr std::chrono::seconds kCallPatience{3};

bool IsPassing(int error) { return error == EAGAIN || error == EINTR; }

}  // namespace

Hub::Hub(Endpoint endpoint, Intake intake, Inbox& inbox, const Advice& advice, NoteSink note)
    : endpoint_(std::move(endpoint)),
      intake_(std::move(intake)),
      inbox_(inbox),
      note_(std::move(note)),
      advice_(PackAdvice(advice)),
      thread_([this](const std::stop_token& stop) { Serve(stop); }) {}

void Hub::Announce(const Advice& advice) {
  const std::lock_guard lock(mutex_);
  advice_ = PackAdvice(advice);
  for (Link& link : links_) Post(link, advice_);
}

void Hub::Answer(const Change& change, const Receipt& receipt) {
  const std::lock_guard lock(mutex_);
  for (Link& link : links_) {
    if (link.id == change.link) Post(link, PackReceipt(receipt.text, change.timestamp));
  }
}

void Hub::StopReading() {
  const std::lock_guard lock(mutex_);
  reading_ = false;
}

void Hub::Serve(const std::stop_token& stop) {
  while (!stop.stop_requested()) {
    Wait();
    const std::lock_guard lock(mutex_);
    for (Link& link : links_) Flush(link);
    if (!reading_) continue;
    if (!inbox_.IsFull()) links_.remove_if([this](Link& link) { return !Read(link); });
    if (endpoint_.listener) {
      AnswerCalls();
    } else if (links_.empty()) {
      MakeCall();
    }
    ShowWhetherStalled();
  }
}

// Until some socket has work, or for a tick.
void Hub::Wait() {
  std::vector<pollfd> sockets;
  {
    const std::lock_guard lock(mutex_);
    if (reading_)
      sockets = {{endpoint_.listener.number(), POLLIN, 0}, {call_.number(), POLLOUT, 0}};
    const int input = reading_ && !inbox_.IsFull() ? POLLIN : 0;
    for (const Link& link : links_) {
      const auto events = static_cast<short>(input | (link.unsent.empty() ? 0 : POLLOUT));
      if (events != 0) sockets.push_back({link.socket.number(), events, 0});
    }
  }
  poll(sockets.data(), sockets.size(), kTickMs);
}

void Hub::AnswerCalls() {
  Descriptor socket = Accept(endpoint_.listener);
  if (!socket) return;
  if (links_.size() < kMostLinks) {
    Adopt(std::move(socket), "");
  } else {
    note_("Turned a caller away, as " + std::to_string(kMostLinks) + " links are up.");
  }
}

void Hub::MakeCall() {
  const Clock::duration since_call = Clock::now() - call_time_;
  if (!call_) {
    if (since_call < kCallPause) return;
    call_time_ = Clock::now();
    call_ = Dial(endpoint_.callee[call_count_++ % endpoint_.callee.size()]);
  } else if (pollfd ended{call_.number(), POLLOUT, 0}; poll(&ended, 1, 0) > 0) {
    Descriptor socket = std::exchange(call_, {});
    if (PeerOf(socket)) Adopt(std::move(socket), PackGreeting());
  } else if (since_call > kCallPatience) {
    call_ = {};
  }
}

void Hub::Adopt(Descriptor socket, const std::string& greeting) {
  const std::optional<SocketAddress> peer = PeerOf(socket);
  // A caller that has hung up already may still have left its touches.
  Link& link = links_.emplace_back(Link{++last_link_, std::move(socket),
                                        peer ? peer->ToString() : "a caller",
                                        Framer(intake_.options().allow_zero_crc)});
  note_("The link with " + link.peer + " is up.");
  intake_.ForgetNotes();
  Post(link, greeting + News());
}

// Returns whether the link is still up.
bool Hub::Read(Link& link) {
  std::array<char, 1 << 16> buffer;
  const ssize_t count = recv(link.socket.number(), buffer.data(), buffer.size(), 0);
  if (count < 0 && IsPassing(errno)) return true;
  if (count > 0) {
    link.framer.Feed({buffer.data(), static_cast<std::size_t>(count)});
  } else {
    link.framer.Finish();
  }
  while (const std::optional<Message> message = link.framer.Next()) {
    if (auto change = intake_.Take(link.id, *message)) inbox_.Add(std::move(*change));
  }
  if (count <= 0) note_("The link with " + link.peer + " is down. The session goes on.");
  return count > 0;
}

void Hub::Post(Link& link, const std::string& bytes) {
  if (link.deaf) return;
  link.unsent += bytes;
  Flush(link);
  if (link.unsent.size() > kMostUnsentBytes) {
    link.deaf = true;
    note_(link.peer + " does not read its answers, and gets no more until it does.");
  }
}

void Hub::Flush(Link& link) {
  if (link.unsent.empty()) return;
  const ssize_t count =
      send(link.socket.number(), link.unsent.data(), link.unsent.size(), MSG_NOSIGNAL);
  if (count < 0 && IsPassing(errno)) return;
  // A broken link is left for Read to end, as it may still hold touches.
  link.unsent.erase(0, count < 0 ? std::string::npos : static_cast<std::size_t>(count));
  if (link.unsent.empty() && std::exchange(link.deaf, false)) link.unsent = News();
}

void Hub::ShowWhetherStalled() {
  const bool stalled = inbox_.IsStalled();
  if (std::exchange(stalled_, stalled) == stalled) return;
  for (Link& link : links_) Post(link, stalled ? PackWaiting() : advice_);
}

std::string Hub::News() const { return stalled_ ? advice_ + PackWaiting() : advice_; }

}  // namespace nexttouch::bridge
