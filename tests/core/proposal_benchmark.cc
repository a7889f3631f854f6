// Time and memory of one procedure, on one core. Each row stands beside the paper's coupled
// strategy on the same touches.

#include <benchmark/benchmark.h>
#include <malloc.h>

#include <algorithm>
#include <chrono>
#include <vector>

#include "nexttouch/core/procedure.h"
#include "tests/core/globe.h"

namespace nexttouch {
namespace {

using globe::Random;
using globe::Scattered;

template <class Work>
double TimeMs(const Work& work) {
  const auto start = std::chrono::steady_clock::now();
  work();
  return std::chrono::duration<double, std::milli>(std::chrono::steady_clock::now() - start)
      .count();
}

double HeapMb() {
  const struct mallinfo2 heap = mallinfo2();
  return static_cast<double>(heap.uordblks + heap.hblkhd) / 1e6;
}

double Percentile(std::vector<double> values, double share) {
  std::ranges::sort(values);
  return values[static_cast<std::size_t>(share * static_cast<double>(values.size() - 1))];
}

Mesh Globe(std::int64_t vertices) {
  return globe::Surface(static_cast<std::uint32_t>(std::ceil(std::sqrt(0.5 * vertices))));
}

std::vector<Touch> Star(const globe::Field& field, Point middle, Random& random) {
  const Point u = Direction(Cross(middle, random.NormalPoint()));
  const Point v = Direction(Cross(middle, u));
  const double jitter_ms = 4 * random.Normal();
  std::vector<Touch> touches;
  for (int spline = 0; spline < 5; ++spline) {
    const double angle = 0.4 * std::numbers::pi * spline;
    for (const double out_mm : {5, 7, 13, 15}) {
      const Point site =
          globe::OnWall(middle + out_mm * (std::cos(angle) * u + std::sin(angle) * v));
      const double error_ms = (random.Chance(0.05) ? 28 : 2) * random.Normal();
      touches.push_back({site, field(site) + jitter_ms + error_ms});
    }
  }
  return touches;
}

struct Samples {
  std::vector<double> set_up_ms, proposal_ms, paper_ms, held_mb;
};

// Follows the advice up to `touches`, with noise and false readings, and times the last few.
void Search(const Mesh& anatomy, std::size_t touches, Random& random, Samples& samples) {
  constexpr std::size_t kFollowed = 50;
  constexpr std::size_t kTimed = 5;
  const globe::Field field = globe::Focus(globe::Anywhere(random));
  const Update bulk{.touches = globe::Scattered(field, touches - kFollowed, random, 2)};
  Procedure paper({.strategy = StrategyKind::kCoupled});
  paper.Advise(bulk);

  Procedure procedure;
  samples.set_up_ms.push_back(TimeMs([&] {
    if (!anatomy.triangles.empty()) procedure = Procedure({}, anatomy);
  }));
  Proposal proposal = procedure.Advise(bulk);
  for (std::size_t i = 0; i < kFollowed; ++i) {
    const Point aim = proposal.next_touch.value_or(Point{});
    const Point site = globe::OnWall(aim + 1.5 * random.NormalPoint());
    const double error_ms = (random.Chance(0.05) ? 28 : 2) * random.Normal();
    const Update update{.touches = {{site, field(site) + error_ms}}};
    const double proposal_ms = TimeMs([&] { proposal = procedure.Advise(update); });
    const double paper_ms = TimeMs([&] { paper.Advise(update); });
    if (i + kTimed < kFollowed) continue;
    samples.proposal_ms.push_back(proposal_ms);
    samples.paper_ms.push_back(paper_ms);
  }
  const double with_mb = HeapMb();
  procedure = Procedure();
  samples.held_mb.push_back(with_mb - HeapMb());
}

void Propose(benchmark::State& state) {
  const Mesh anatomy = Globe(state.range(1));
  Random random(1);
  Samples samples;
  while (state.KeepRunning()) Search(anatomy, state.range(0), random, samples);
  state.counters["median_ms"] = Percentile(samples.proposal_ms, 0.5);
  state.counters["p99_ms"] = Percentile(samples.proposal_ms, 0.99);
  state.counters["over_paper"] =
      Percentile(samples.proposal_ms, 0.5) / Percentile(samples.paper_ms, 0.5);
  state.counters["set_up_ms"] = Percentile(samples.set_up_ms, 0.5);
  state.counters["held_mb"] = Percentile(samples.held_mb, 0.5);
}

// A catheter of five splines, with 20 electrodes, laid wherever the advice says for 60 beats.
void ProposeForStar(benchmark::State& state) {
  Random random(1);
  std::vector<double> proposal_ms;
  std::vector<double> paper_ms;
  while (state.KeepRunning()) {
    const globe::Field field = globe::Focus(globe::Anywhere(random));
    Procedure procedure = state.range(0) > 0 ? Procedure({}, Globe(state.range(0))) : Procedure();
    Procedure paper({.strategy = StrategyKind::kCoupled});
    Point aim = globe::Anywhere(random);
    for (int beat = 0; beat < 60; ++beat) {
      const Update update{.touches = Star(field, globe::OnWall(aim), random)};
      proposal_ms.push_back(
          TimeMs([&] { aim = procedure.Advise(update).next_touch.value_or(aim); }));
      paper_ms.push_back(TimeMs([&] { paper.Advise(update); }));
    }
  }
  state.counters["median_ms"] = Percentile(proposal_ms, 0.5);
  state.counters["p99_ms"] = Percentile(proposal_ms, 0.99);
  state.counters["over_paper"] = Percentile(proposal_ms, 0.5) / Percentile(paper_ms, 0.5);
}

// A map of 25 touches. Its baseline is the set-up of the same surface.
void FitMap(benchmark::State& state) {
  const Mesh anatomy = Globe(state.range(0));
  Random random(1);
  std::vector<double> set_up_ms;
  std::vector<double> map_ms;
  while (state.KeepRunning()) {
    Procedure procedure;
    set_up_ms.push_back(TimeMs([&] { procedure = Procedure({}, anatomy); }));
    procedure.Restore({.touches = Scattered(globe::Focus(globe::Anywhere(random)), 25, random, 2)},
                      {});
    map_ms.push_back(TimeMs([&] { std::ignore = procedure.FitMap(anatomy); }));
  }
  state.counters["median_ms"] = Percentile(map_ms, 0.5);
  state.counters["over_set_up"] = Percentile(map_ms, 0.5) / Percentile(set_up_ms, 0.5);
}

BENCHMARK(ProposeForStar)
    ->ArgName("vertices")
    ->Arg(0)
    ->Arg(50'000)
    ->Iterations(8)
    ->Unit(benchmark::kMillisecond);
BENCHMARK(FitMap)
    ->ArgName("vertices")
    ->Arg(50'000)
    ->Arg(500'000)
    ->Iterations(5)
    ->Unit(benchmark::kMillisecond);
BENCHMARK(Propose)
    ->ArgNames({"touches", "vertices"})
    ->Args({60, 0})
    ->Args({60, 50'000})
    ->Args({60, 500'000})
    ->Args({10'000, 0})
    ->Args({10'000, 500'000})
    ->Args({250'000, 0})
    ->Iterations(20)
    ->Unit(benchmark::kMillisecond);

}  // namespace
}  // namespace nexttouch

BENCHMARK_MAIN();
