#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "nexttouch/core/proposal.h"
#include "nexttouch/core/touch.h"

namespace nexttouch {

// A standing touch, and how it came about.
struct Observation {
  TouchId id = 0;
  Point position;
  double lat_ms = 0;
  std::uint64_t beat = 0;
  // The advice that stood when the touch was made, on the touch of its beat nearest to that
  // advice. The operator may have ignored it.
  std::optional<Point> advised;
};

// By LAT, and equal times by age, so that any sort gives one order.
inline bool FiresBefore(const Observation& a, const Observation& b) {
  return std::pair{a.lat_ms, a.id} < std::pair{b.lat_ms, b.id};
}

// All that a strategy may look at.
class History {
 public:
  explicit History(std::size_t window_size) : window_size_(window_size) {}

  // Throws InvalidInput, and then changes nothing.
  void Apply(const Update& update);
  void Record(const Proposal& given);

  // Oldest first.
  [[nodiscard]] std::span<const Observation> observations() const { return observations_; }
  [[nodiscard]] std::span<const Point> advice() const { return advice_; }
  [[nodiscard]] const Proposal& last_proposal() const { return last_proposal_; }
  [[nodiscard]] std::vector<NumberedTouch> Window() const;
  [[nodiscard]] TouchId next_id() const { return next_id_; }

 private:
  void Check(const Update& update) const;
  void AddBeat(std::span<const Touch> touches);

  std::size_t window_size_;
  std::vector<Observation> observations_;
  std::vector<Point> advice_;
  Proposal last_proposal_;
  TouchId next_id_ = 1;
  std::uint64_t beats_ = 0;
};

}  // namespace nexttouch
