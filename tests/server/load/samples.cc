#include "tests/server/load/samples.h"

#include <algorithm>
#include <cstdio>
#include <future>
#include <iterator>

namespace nexttouch::load {

double MsSince(Clock::time_point start) {
  return std::chrono::duration<double, std::milli>(Clock::now() - start).count();
}

double Quantile(Samples samples, double q) {
  std::ranges::sort(samples);
  return samples.at(static_cast<std::size_t>(q * static_cast<double>(samples.size() - 1)));
}

void Report(const std::string& name, const Samples& samples, const Samples& baseline) {
  std::printf("  %-32s n %6zu  p50 %7.3f ms (%5.1fx)  p99 %7.3f ms  max %7.2f ms\n", name.c_str(),
              samples.size(), Quantile(samples, 0.5),
              Quantile(samples, 0.5) / Quantile(baseline, 0.5), Quantile(samples, 0.99),
              Quantile(samples, 1));
}

Samples InParallel(int threads, const std::function<Samples(int)>& work) {
  std::vector<std::future<Samples>> running;
  running.reserve(threads);
  for (int i = 0; i < threads; ++i) running.push_back(std::async(std::launch::async, work, i));
  Samples all;
  for (auto& thread : running) std::ranges::copy(thread.get(), std::back_inserter(all));
  return all;
}

std::function<bool()> For(Clock::duration duration) {
  return [end = Clock::now() + duration] { return Clock::now() < end; };
}

}  // namespace nexttouch::load
