#include "server/sessions/watch.h"

#include <chrono>
#include <cstdint>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "server/error.h"
#include "server/sessions/limits.h"
#include "server/store/records.h"

namespace nexttouch::server {
namespace {

constexpr std::chrono::milliseconds kWatcherCheckInterval{250};
constexpr std::size_t kLossesNamed = 10;

// Each Send... returns false once the watcher has gone.
class Watch {
 public:
  Watch(Store& store, const v1::WatchSessionRequest& request, Watcher& watcher)
      : store_(store),
        request_(request),
        watcher_(watcher),
        id_(RequireId(request.session_id())),
        sent_(request.after_sequence()) {}

  void Run(ChangeFeed& changes) {
    using Interest = ChangeFeed::Interest;
    ChangeFeed::Subscription subscription(
        changes, id_,
        request_.include_catheter() ? Interest::kChangesAndCatheter : Interest::kChanges);
    ReadSession();
    if (!SendSession() || !SendAnatomy(sent_, /*or_a_later_one=*/true) || !SendSteps()) return;
    if (session_.closed() || request_.recorded_only()) return;

    while (!session_.closed()) {
      if (watcher_.IsGone()) return;
      if (subscription.Wait(kWatcherCheckInterval)) {
        ReadSession();
        if (!SendSteps()) return;
      }
      if (!SendCatheter(subscription.TakeCatheter())) return;
    }
    SendSession();
  }

 private:
  void ReadSession() {
    session_ = store_.ReadSessionOrRemains(id_);
    if (session_.damaged()) losses_.emplace_back("its summary");
  }

  bool SendSession() {
    v1::WatchSessionResponse event;
    *event.mutable_session() = session_;
    return watcher_.Send(event);
  }

  bool SendCatheter(const ChangeFeed::Catheter& catheter) {
    if (!catheter) return true;
    v1::WatchSessionResponse event;
    *event.mutable_catheter() = *catheter;
    return watcher_.Send(event);
  }

  // The anatomy that stood after that step, if it was asked for and has not been sent.
  bool SendAnatomy(std::uint64_t sequence, bool or_a_later_one) {
    if (!request_.include_anatomy()) return true;
    std::optional<KeptAnatomy> kept;
    try {
      const std::optional<anatomies::Entry> entry = store_.FindAnatomyAt(id_, sequence);
      if (!entry || entry->sequence == sent_anatomy_) return true;
      if (entry->sequence > sequence && !or_a_later_one) return true;
      sent_anatomy_ = entry->sequence;  // One that is damaged is tried once.
      kept = store_.ReadAnatomyAt(id_, sequence);
    } catch (const Error& error) {
      if (error.kind() != Error::Kind::kDamaged) throw;
      losses_.push_back("the anatomy at step " + std::to_string(sequence));
    }
    if (!kept) return true;
    sent_anatomy_ = kept->sequence;
    v1::WatchSessionResponse event;
    *event.mutable_anatomy() = std::move(kept->anatomy);
    return watcher_.Send(event);
  }

  bool SendStep(v1::Step step) {
    const std::uint64_t sequence = step.request().sequence();
    // The last one sent must not be a stale one, even if this has been thinned out meanwhile.
    const bool in_force = sequence == session_.anatomy_sequence();
    if (step.request().has_anatomy() && !SendAnatomy(sequence, in_force)) return false;
    v1::WatchSessionResponse event;
    *event.mutable_step() = std::move(step);
    return watcher_.Send(event);
  }

  bool SendSteps() {
    while (sent_ < session_.last_sequence()) {
      StepRun run = store_.ReadSurvivingSteps(id_, sent_, session_.last_sequence() - sent_);
      if (run.through == sent_) run.lost.push_back(++run.through);  // The record has shrunk.
      for (v1::Step& step : run.steps) {
        if (!SendStep(std::move(step))) return false;
      }
      for (const std::uint64_t lost : run.lost) losses_.push_back("step " + std::to_string(lost));
      sent_ = run.through;
    }
    if (losses_.empty()) return true;
    // The anatomy in force may have come with a step that is lost.
    if (!SendAnatomy(sent_, /*or_a_later_one=*/true)) return false;
    ThrowDamaged(id_, NameLosses());
  }

  [[nodiscard]] std::string NameLosses() const {
    std::string names = losses_.front();
    for (std::size_t i = 1; i < losses_.size(); ++i) {
      if (i == kLossesNamed) return names + " and " + std::to_string(losses_.size() - i) + " more";
      names += ", " + losses_[i];
    }
    return names;
  }

  Store& store_;
  const v1::WatchSessionRequest& request_;
  Watcher& watcher_;
  const std::string id_;

  v1::Session session_;
  std::uint64_t sent_;                         // The last step.
  std::optional<std::uint64_t> sent_anatomy_;  // The step that brought it.
  std::vector<std::string> losses_;
};

}  // namespace

void RunWatch(Store& store, ChangeFeed& changes, const v1::WatchSessionRequest& request,
              Watcher& watcher) {
  Watch(store, request, watcher).Run(changes);
}

}  // namespace nexttouch::server
