#pragma once

#include <grpc/support/time.h>
#include <grpcpp/support/time.h>

#include <chrono>

namespace nexttouch::client {

// A wall clock can be stepped in mid-call, which would end a wait early or drag it out.
using Clock = std::chrono::steady_clock;
using Deadline = Clock::time_point;

// gRPC knows no steady time_point, but takes its own monotonic time.
inline gpr_timespec ToGrpc(Deadline deadline) {
  if (deadline == Deadline::max()) return gpr_inf_future(GPR_CLOCK_MONOTONIC);
  const std::chrono::nanoseconds left = deadline - Clock::now();
  return gpr_time_add(gpr_now(GPR_CLOCK_MONOTONIC),
                      gpr_time_from_nanos(left.count(), GPR_TIMESPAN));
}

}  // namespace nexttouch::client
