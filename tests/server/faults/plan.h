#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <stdexcept>
#include <string>
#include <vector>

#include "nexttouch/core/options.h"
#include "nexttouch/v1/guidance.pb.h"
#include "server/sessions/registry.h"

namespace nexttouch::faults {

// The store has broken its promise.
class Violation : public std::logic_error {
 public:
  using std::logic_error::logic_error;
};

// One session's whole life, with the proposals that the core gives when nothing is in between.
// Its actions are to create it, to send each request, and perhaps to close and delete it.
struct Plan {
  v1::CreateSessionRequest create{};
  std::vector<v1::GuideRequest> requests{};  // With their ids filled in, but not the session's.
  std::vector<std::string> proposals{};      // Serialized.
  std::size_t ending_actions = 0;            // 1 closes it, and 2 deletes it too.
  std::size_t actions_done_before = 0;       // In the database that the trial starts from.

  [[nodiscard]] std::size_t actions() const { return 1 + requests.size() + ending_actions; }
};

struct Recipe {
  StrategyKind strategy = StrategyKind::kCoupled;
  int steps = 0;
  int steps_per_shell = 0;
  int shell_columns = 4;  // A shell has this many vertices, squared.
  std::size_t ending_actions = 0;
};

// `label` must be unique in its trial.
Plan MakePlan(const std::string& label, const Recipe& recipe);
// The sessions of a stored database. Those of a paper strategy that are open go on.
std::vector<Plan> ReadPlans(const std::filesystem::path& database,
                            const std::filesystem::path& scratch);

// A client that follows a plan. Like a real one, it knows only what was acknowledged.
class Client {
 public:
  explicit Client(const Plan& plan) : plan_(&plan), acknowledged_(plan.actions_done_before) {}

  [[nodiscard]] bool finished() const { return acknowledged_ == plan_->actions(); }
  [[nodiscard]] std::size_t acknowledged() const { return acknowledged_; }

  // Both throw Violation, and pass the registry's failures on.

  // Tries the first action that has not been acknowledged.
  void Act(server::Registry& registry);
  // Requires that the record holds each acknowledged action once, at most one more, and no other.
  void Check(server::Registry& registry);

 private:
  void Require(bool holds, const std::string& failure) const;
  void Send(server::Registry& registry, std::size_t step);
  void CheckSteps(server::Registry& registry, std::size_t steps);

  const Plan* plan_;
  std::size_t acknowledged_;
  bool in_doubt_ = false;  // The next action has been tried, with no answer.
  std::string session_id_;
};

}  // namespace nexttouch::faults
