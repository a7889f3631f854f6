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
#include "server/sessions/quota.h"
#include "server/sessions/restore.h"
#include "server/store/store.h"

namespace nexttouch::server {

struct Answer {
  v1::GuideResponse response;
  bool replayed = false;  // The request was accepted earlier, and this is its recorded answer.
};

google::protobuf::Timestamp Now();
bool IsIdleSince(const v1::Session& session, const google::protobuf::Timestamp& time);

// One session, as a cache of its record in the store: what is in memory is read when it is first
// needed, and is dropped whenever it may have got ahead of the disk.
//
// Thread-safe. There must be at most one of these for an open session.
class Session {
 public:
  Session(std::string id, Store& store, Quota& large_setups);

  // Sets up and records a new session, unless another has taken its idempotency key meanwhile.
  // Throws InvalidInput.
  std::optional<v1::Session> Start(const v1::CreateSessionRequest& request);
  // A bad request gets a rejection. A new one is on disk when this returns its proposal.
  Answer Guide(v1::GuideRequest request, const std::shared_ptr<Driver>& driver);
  v1::GetSessionResponse Describe();
  // These work on a damaged session too.
  bool IsClosed();
  v1::Session Close();
  // Returns false if the session has changed since `time`, or was closed already.
  bool CloseIfIdleSince(const google::protobuf::Timestamp& time);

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
  v1::Session SummaryOrRemains();
  v1::Session MarkClosed(v1::Session summary);
  Progress& LiveProgress();
  Progress Replay(Foundation foundation);

  v1::Step Accept(v1::GuideRequest request);
  v1::Step Recall(v1::GuideRequest request);

  const std::string id_;
  Store& store_;
  Quota& large_setups_;

  std::mutex mutex_;
  std::optional<v1::Session> summary_;
  std::optional<Progress> progress_;
  std::weak_ptr<Driver> driver_;
};

}  // namespace nexttouch::server
