#pragma once

#include <chrono>
#include <functional>
#include <string>
#include <vector>

namespace nexttouch::load {

using Clock = std::chrono::steady_clock;
using Samples = std::vector<double>;  // In ms.

double MsSince(Clock::time_point start);
double Quantile(Samples samples, double q);
// Prints a line, with the median as a multiple of the baseline's.
void Report(const std::string& name, const Samples& samples, const Samples& baseline);

Samples InParallel(int threads, const std::function<Samples(int)>& work);
// Gives true until the time has passed.
std::function<bool()> For(Clock::duration duration);

}  // namespace nexttouch::load
