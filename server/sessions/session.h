#pragma once

#include <cstddef>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <string>

#include "nexttouch/core/procedure.h"
#include "nexttouch/v1/guidance.pb.h"
#include "server/sessions/driver.h"
#include "server/store/store.h"

namespace nexttouch::server {

struct Answer {
  v1::GuideResponse response;
  bool replayed = false;  // The request was accepted earlier, and this is its recorded answer.
};

// One session, as a cache of its record in the store: what is in memory is read when it is first
// needed, and is dropped whenever it may have got ahead of the disk.
//
// Thread-safe. There must be at most one of these for an open session.
class Session {
 public:
  Session(std::string id, Store& store);

  // Sets up and records a new session. Throws InvalidInput.
  v1::Session Start(const v1::CreateSessionRequest& request);
  // A bad request gets a rejection. A new one is on disk when this returns its proposal.
  Answer Guide(v1::GuideRequest request, const std::shared_ptr<Driver>& driver);
  v1::GetSessionResponse Describe();
  v1::Session Close();

 private:
  // All that follows from the steps so far.
  struct Progress {
    Procedure procedure;
    std::map<TouchId, std::string> labels{};  // Of the standing touches that have one.
    std::optional<v1::Proposal> proposal{};
    std::size_t entries = 0;

    // Takes in the parts of a step that the procedure does not keep.
    void Note(const v1::Step& step);
  };

  const v1::Session& Summary();
  Progress& LiveProgress();
  Progress Replay(Procedure procedure);

  v1::Step Accept(v1::GuideRequest request);
  v1::Step Recall(v1::GuideRequest request);

  const std::string id_;
  Store& store_;

  std::mutex mutex_;
  std::optional<v1::Session> summary_;
  std::optional<Progress> progress_;
  std::weak_ptr<Driver> driver_;
};

}  // namespace nexttouch::server
