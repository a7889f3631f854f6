#include "tests/server/faults/plan.h"

#include <cmath>
#include <memory>
#include <utility>

#include "nexttouch/core/procedure.h"
#include "nexttouch/wire/convert.h"
#include "server/error.h"

namespace nexttouch::faults {
namespace {

// A sheet that no other `mark` gives.
Mesh Shell(int columns, std::size_t mark) {
  Mesh mesh;
  const auto width = static_cast<std::uint32_t>(columns);
  for (std::uint32_t row = 0; row < width; ++row) {
    for (std::uint32_t column = 0; column < width; ++column) {
      mesh.vertices_mm.push_back({60.0 * column / width, 60.0 * row / width, mark / 256.0});
      const std::uint32_t i = row * width + column;
      if (row == 0 || column == 0) continue;
      mesh.triangles.push_back({i, i - 1, i - width});
      mesh.triangles.push_back({i - 1, i - width - 1, i - width});
    }
  }
  return mesh;
}

void AddSteps(Plan& plan, Procedure& procedure, const Recipe& recipe) {
  for (int i = 1; i <= recipe.steps; ++i) {
    const std::size_t sequence = plan.requests.size() + 1;
    const Point site{30 + 25 * std::cos(sequence), 30 + 25 * std::sin(2.7 * sequence), 0};
    Update update{.touches = {{site, Distance(site, {20, 35, 0})}}};
    if (i % recipe.steps_per_shell == 0) update.anatomy = Shell(recipe.shell_columns, sequence);
    if (i % 5 == 0) update.avoid = {{site, 4, "His"}};
    if (i % 7 == 0) update.retractions = {procedure.next_touch_id() - 2};
    if (i == 4) update.ecg_onset_lat_ms = 25;

    v1::GuideRequest& request = plan.requests.emplace_back(wire::ToWire(update));
    request.set_sequence(sequence);
    request.mutable_touches(0)->set_id(procedure.next_touch_id());
    if (!update.avoid.empty()) request.mutable_avoid(0)->set_id(procedure.next_zone_id());
    plan.proposals.push_back(
        wire::ToWire(procedure.Advise(wire::FromWire(request))).SerializeAsString());
  }
}

class Record final : public server::Watcher {
 public:
  Record(server::Registry& registry, const std::string& id) {
    v1::WatchSessionRequest request;
    request.set_session_id(id);
    request.set_recorded_only(true);
    request.set_include_anatomy(true);
    registry.Watch(request, *this);
  }

  bool Send(const v1::WatchSessionResponse& event) override {
    if (event.has_step()) steps.push_back(event.step());
    if (event.has_anatomy()) last_anatomy = event.anatomy();
    return true;
  }
  bool IsGone() override { return false; }

  std::vector<v1::Step> steps;
  v1::Anatomy last_anatomy;
};

}  // namespace

Plan MakePlan(const std::string& label, const Recipe& recipe) {
  const Options options{.strategy = recipe.strategy};
  Plan plan{.ending_actions = recipe.ending_actions};
  plan.create.set_label(label);
  plan.create.set_idempotency_key(label);
  *plan.create.mutable_options() = wire::ToWire(options);
  *plan.create.mutable_anatomy() = wire::ToWire(Shell(recipe.shell_columns, 0));
  Procedure procedure(options, wire::FromWire(plan.create.anatomy()));
  AddSteps(plan, procedure, recipe);
  return plan;
}

std::vector<Plan> ReadPlans(const std::filesystem::path& database,
                            const std::filesystem::path& scratch) {
  create_directories(scratch);
  copy(database, scratch);
  server::Store store(scratch);
  server::Registry registry(store, {});
  std::vector<Plan> plans;
  const v1::ListSessionsResponse list = registry.List({});
  for (const v1::Session& session : list.sessions()) {
    Plan& plan = plans.emplace_back(Plan{.ending_actions = session.closed() ? 1U : 0U});
    Record record(registry, session.id());
    plan.create.set_label(session.label());
    *plan.create.mutable_anatomy() = record.last_anatomy;
    Procedure procedure(wire::FromWire(session.options()));
    for (v1::Step& step : record.steps) {
      procedure.Restore(wire::FromWire(step.request()), wire::FromWire(step.proposal()));
      step.mutable_request()->clear_session_id();
      plan.requests.push_back(step.request());
      plan.proposals.push_back(step.proposal().SerializeAsString());
    }
    plan.actions_done_before = plan.actions();
    if (!session.closed() && procedure.options().strategy != StrategyKind::kPosterior) {
      AddSteps(plan, procedure, {.steps = 4, .steps_per_shell = 3});
    }
  }
  return plans;
}

void Client::Require(bool holds, const std::string& failure) const {
  if (holds) return;
  throw Violation("session '" + plan_->create.label() + "', with " + std::to_string(acknowledged_) +
                  " actions acknowledged: " + failure);
}

void Client::Act(server::Registry& registry) {
  const bool again = std::exchange(in_doubt_, true);
  const std::size_t steps = plan_->requests.size();
  if (acknowledged_ == 0) {
    session_id_ = registry.Create(plan_->create).id();
  } else if (acknowledged_ <= steps) {
    Send(registry, acknowledged_ - 1);
  } else if (acknowledged_ == steps + 1) {
    registry.Close(session_id_);
  } else {
    try {
      registry.Delete(session_id_);
    } catch (const server::Error& error) {
      if (!again || error.kind() != server::Error::Kind::kNotFound) throw;
    }
  }
  ++acknowledged_;
  in_doubt_ = false;
}

void Client::Send(server::Registry& registry, std::size_t step) {
  v1::GuideRequest request = plan_->requests[step];
  request.set_session_id(session_id_);
  const v1::GuideResponse response =
      registry.Guide(std::move(request), std::make_shared<server::Driver>()).response;
  Require(response.has_proposal(), "rejected: " + response.rejection().message());
  Require(response.proposal().SerializeAsString() == plan_->proposals[step],
          "the advice differs from an unbroken run's");
}

void Client::Check(server::Registry& registry) {
  v1::ListSessionsRequest by_label;
  by_label.set_label(plan_->create.label());
  const v1::ListSessionsResponse found = registry.List(by_label);
  Require(found.sessions_size() <= 1, "it is there twice");

  const std::size_t deleted = plan_->requests.size() + 3;
  std::size_t stored = acknowledged_ + 1 >= deleted && plan_->actions() == deleted ? deleted : 0;
  for (const v1::Session& session : found.sessions()) {
    Require(session_id_.empty() || session.id() == session_id_, "its id has changed");
    if (acknowledged_ > 0) session_id_ = session.id();
    stored = 1 + session.last_sequence() + (session.closed() ? 1 : 0);
  }
  Require(stored >= acknowledged_, "only " + std::to_string(stored) + " are stored");
  Require(stored <= acknowledged_ + (in_doubt_ ? 1 : 0), std::to_string(stored) + " are stored");
  if (acknowledged_ > 0 && !found.sessions().empty()) {
    CheckSteps(registry, found.sessions(0).last_sequence());
  }
}

void Client::CheckSteps(server::Registry& registry, std::size_t steps) {
  const Record record(registry, session_id_);
  Require(record.steps.size() == steps, "the summary and the steps disagree");
  const v1::Anatomy* in_force = &plan_->create.anatomy();
  for (std::size_t i = 0; i < steps; ++i) {
    const v1::GuideRequest& sent = plan_->requests.at(i);
    v1::GuideRequest expected = sent;
    expected.set_session_id(session_id_);
    if (sent.has_anatomy()) {
      in_force = &sent.anatomy();
      expected.mutable_anatomy()->Clear();
    }
    Require(record.steps[i].request().SerializeAsString() == expected.SerializeAsString() &&
                record.steps[i].proposal().SerializeAsString() == plan_->proposals[i],
            "step " + std::to_string(i + 1) + " is not what was sent and answered");
  }
  Require(record.last_anatomy.SerializeAsString() == in_force->SerializeAsString(),
          "the anatomy in force is not the last one sent");
}

}  // namespace nexttouch::faults
