#include "nexttouch/wire/convert.h"

#include <algorithm>
#include <array>
#include <string>
#include <utility>

#include "nexttouch/core/invalid_input.h"

namespace nexttouch::wire {
namespace {

constexpr std::array kStrategies{std::pair{StrategyKind::kSimple, v1::STRATEGY_SIMPLE},
                                 std::pair{StrategyKind::kCoupled, v1::STRATEGY_COUPLED},
                                 std::pair{StrategyKind::kPosterior, v1::STRATEGY_POSTERIOR}};

constexpr std::array kStatuses{
    std::pair{SearchStatus::kNeedMoreTouches, v1::SEARCH_STATUS_NEED_MORE_TOUCHES},
    std::pair{SearchStatus::kSearching, v1::SEARCH_STATUS_SEARCHING},
    std::pair{SearchStatus::kLocated, v1::SEARCH_STATUS_LOCATED},
    std::pair{SearchStatus::kNotFocal, v1::SEARCH_STATUS_NOT_FOCAL}};

constexpr std::array kStopReasons{
    std::pair{StopReason::kFeasible, v1::STOP_REASON_FEASIBLE},
    std::pair{StopReason::kSmallStep, v1::STOP_REASON_SMALL_STEP},
    std::pair{StopReason::kIterationLimit, v1::STOP_REASON_ITERATION_LIMIT}};

template <class Core, class Wire, std::size_t N>
Wire EnumToWire(const std::array<std::pair<Core, Wire>, N>& table, Core value) {
  return std::ranges::find(table, value, &std::pair<Core, Wire>::first)->second;
}

template <class Core, class Wire, std::size_t N>
Core EnumFromWire(const std::array<std::pair<Core, Wire>, N>& table, Wire value,
                  const std::string& field) {
  const auto found = std::ranges::find(table, value, &std::pair<Core, Wire>::second);
  if (found == table.end()) {
    throw InvalidInput(field + " is " + std::to_string(value) + ", which is not a known value");
  }
  return found->first;
}

Touch TouchFromWire(const v1::Touch& touch, const char* list, std::size_t index) {
  if (!touch.has_position() || !touch.has_lat_ms()) {
    throw InvalidInput(std::string(list) + "[" + std::to_string(index) + "]." +
                       (touch.has_position() ? "lat_ms" : "position") + " is missing");
  }
  return {FromWire(touch.position()), touch.lat_ms()};
}

void RequireTriples(int size, const std::string& field) {
  if (size % 3 != 0) {
    throw InvalidInput(field + " has " + std::to_string(size) +
                       " values, which is not a multiple of 3");
  }
}

}  // namespace

v1::Point ToWire(Point point) {
  v1::Point out;
  out.set_x(point.x);
  out.set_y(point.y);
  out.set_z(point.z);
  return out;
}

v1::Touch ToWire(const Touch& touch) {
  v1::Touch out;
  *out.mutable_position() = ToWire(touch.position);
  out.set_lat_ms(touch.lat_ms);
  return out;
}

v1::Anatomy ToWire(const Mesh& mesh) {
  v1::Anatomy out;
  for (const Point& vertex : mesh.vertices_mm) {
    for (const double coordinate : {vertex.x, vertex.y, vertex.z}) {
      out.add_vertices_mm(static_cast<float>(coordinate));
    }
  }
  for (const Triangle& triangle : mesh.triangles) {
    out.mutable_triangles()->Add(triangle.begin(), triangle.end());
  }
  return out;
}

v1::SessionOptions ToWire(const Options& options) {
  v1::SessionOptions out;
  out.set_strategy(EnumToWire(kStrategies, options.strategy));
  out.set_speed_mm_per_ms(options.speed_mm_per_ms);
  out.set_window_size(options.window_size);
  out.set_trim_count(options.trim_count);
  return out;
}

v1::Proposal ToWire(const Proposal& proposal) {
  v1::Proposal out;
  out.set_status(EnumToWire(kStatuses, proposal.status));
  out.set_reason(proposal.reason);
  if (proposal.next_touch) *out.mutable_next_touch() = ToWire(*proposal.next_touch);
  if (proposal.source_estimate) *out.mutable_source_estimate() = ToWire(*proposal.source_estimate);
  out.set_radius95_mm(proposal.radius95_mm);
  out.mutable_distrusted_touch_ids()->Add(proposal.distrusted.begin(), proposal.distrusted.end());
  if (const auto& summary = proposal.solver) {
    v1::SolverSummary& solver = *out.mutable_solver();
    *solver.mutable_feasible_point() = ToWire(summary->feasible_point);
    solver.set_iterations(summary->iterations);
    solver.set_objective(summary->objective_mm2);
    solver.set_guard_used(summary->guard_used);
    solver.set_stop_reason(EnumToWire(kStopReasons, summary->stop_reason));
    solver.mutable_trimmed_touch_ids()->Add(summary->trimmed.begin(), summary->trimmed.end());
  }
  if (const auto& summary = proposal.model) {
    v1::ModelSummary& model = *out.mutable_model();
    model.set_speed_mm_per_ms(summary->speed_mm_per_ms);
    model.set_anisotropy_ratio(summary->anisotropy_ratio);
    model.set_noise_ms(summary->noise_ms);
    model.set_touches_used(summary->touches_used);
  }
  return out;
}

Point FromWire(const v1::Point& point) { return {point.x(), point.y(), point.z()}; }

Proposal FromWire(const v1::Proposal& proposal) {
  Proposal out;
  out.status = EnumFromWire(kStatuses, proposal.status(), "status");
  out.reason = proposal.reason();
  if (proposal.has_next_touch()) out.next_touch = FromWire(proposal.next_touch());
  if (proposal.has_source_estimate()) out.source_estimate = FromWire(proposal.source_estimate());
  out.radius95_mm = proposal.radius95_mm();
  out.distrusted = {proposal.distrusted_touch_ids().begin(), proposal.distrusted_touch_ids().end()};
  if (proposal.has_solver()) {
    const v1::SolverSummary& solver = proposal.solver();
    out.solver = SolverSummary{
        .feasible_point = FromWire(solver.feasible_point()),
        .iterations = solver.iterations(),
        .objective_mm2 = solver.objective(),
        .stop_reason = EnumFromWire(kStopReasons, solver.stop_reason(), "solver.stop_reason"),
        .trimmed = {solver.trimmed_touch_ids().begin(), solver.trimmed_touch_ids().end()},
        .guard_used = solver.guard_used()};
  }
  if (proposal.has_model()) {
    const v1::ModelSummary& model = proposal.model();
    out.model = ModelSummary{.speed_mm_per_ms = model.speed_mm_per_ms(),
                             .anisotropy_ratio = model.anisotropy_ratio(),
                             .noise_ms = model.noise_ms(),
                             .touches_used = model.touches_used()};
  }
  return out;
}

Mesh FromWire(const v1::Anatomy& anatomy) {
  const auto& xyz = anatomy.vertices_mm();
  const auto& corners = anatomy.triangles();
  RequireTriples(xyz.size(), "anatomy.vertices_mm");
  RequireTriples(corners.size(), "anatomy.triangles");
  Mesh out;
  out.vertices_mm.reserve(xyz.size() / 3);
  out.triangles.reserve(corners.size() / 3);
  for (int i = 0; i < xyz.size(); i += 3) {
    out.vertices_mm.push_back({xyz[i], xyz[i + 1], xyz[i + 2]});
  }
  for (int i = 0; i < corners.size(); i += 3) {
    out.triangles.push_back({corners[i], corners[i + 1], corners[i + 2]});
  }
  return out;
}

Options FromWire(const v1::SessionOptions& options) {
  Options out;
  if (options.strategy() != v1::STRATEGY_UNSPECIFIED) {
    out.strategy = EnumFromWire(kStrategies, options.strategy(), "options.strategy");
  }
  if (options.has_speed_mm_per_ms()) out.speed_mm_per_ms = options.speed_mm_per_ms();
  if (options.has_window_size()) out.window_size = options.window_size();
  if (options.has_trim_count()) out.trim_count = options.trim_count();
  return out;
}

Update FromWire(const v1::GuideRequest& request) {
  Update out;
  for (const v1::Touch& touch : request.touches()) {
    out.touches.push_back(TouchFromWire(touch, "touches", out.touches.size()));
  }
  out.retractions = {request.retracted_touch_ids().begin(), request.retracted_touch_ids().end()};
  for (const v1::Touch& touch : request.corrections()) {
    out.corrections.push_back(
        {touch.id(), TouchFromWire(touch, "corrections", out.corrections.size())});
  }
  return out;
}

}  // namespace nexttouch::wire
