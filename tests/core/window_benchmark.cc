// Times Algorithm 1 on the windows that window_benchmark.py sends to standard input, as lines of
// "x y z lat", ten for each window.

#include <benchmark/benchmark.h>

#include <iostream>
#include <span>
#include <vector>

#include "nexttouch/core/feasibility.h"

namespace nexttouch {
namespace {

constexpr std::size_t kWindowSize = 10;

std::vector<NumberedTouch> ReadTouches() {
  std::vector<NumberedTouch> touches;
  for (Touch t; std::cin >> t.position.x >> t.position.y >> t.position.z >> t.lat_ms;) {
    touches.push_back({touches.size() + 1, t});
  }
  return touches;
}

void SolveAll(benchmark::State& state, Region region) {
  static const std::vector<NumberedTouch> kTouches = ReadTouches();
  const FeasibilityOptions options{.region = region, .speed_mm_per_ms = 1.1, .trim_count = 1};
  while (state.KeepRunning()) {
    for (std::size_t first = 0; first + kWindowSize <= kTouches.size(); first += kWindowSize) {
      const auto window = std::span(kTouches).subspan(first, kWindowSize);
      benchmark::DoNotOptimize(FindFeasiblePoint(window, options));
    }
  }
}

BENCHMARK_CAPTURE(SolveAll, simple, Region::kSimple);
BENCHMARK_CAPTURE(SolveAll, coupled, Region::kCoupled);

}  // namespace
}  // namespace nexttouch

BENCHMARK_MAIN();
