#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "nexttouch/core/options.h"
#include "nexttouch/core/proposal.h"
#include "nexttouch/core/touch.h"

namespace nexttouch {

// A standing touch, and how it came about.
struct Observation : Touch {
  TouchId id = 0;
  std::uint64_t batch = 0;  // Counts the updates that brought touches.
  // The advice that stood when the touch was made, on the touch of its batch nearest to that
  // advice. The operator may have ignored it.
  std::optional<Point> advised;
};

// By LAT, and equal times by age, so that any sort gives one order.
inline bool FiresBefore(const Observation& a, const Observation& b) {
  return std::pair{a.lat_ms, a.id} < std::pair{b.lat_ms, b.id};
}

// All that a strategy may look at, but for the anatomy.
class History {
 public:
  explicit History(const Options& options) : options_(options) {}

  // Throws InvalidInput. Leaves the anatomy to the strategy.
  void Check(const Update& update) const;
  // The update must have passed Check.
  void Apply(const Update& update);
  void Record(const Proposal& given);

  [[nodiscard]] const Options& options() const { return options_; }
  // Oldest first.
  [[nodiscard]] std::span<const Observation> observations() const { return observations_; }
  [[nodiscard]] const std::vector<NumberedZone>& zones() const { return zones_; }
  [[nodiscard]] std::span<const Point> advice() const { return advice_; }
  [[nodiscard]] const Proposal& last_proposal() const { return last_proposal_; }
  [[nodiscard]] std::vector<NumberedTouch> Window() const;
  [[nodiscard]] TouchId next_id() const { return next_id_; }
  [[nodiscard]] ZoneId next_zone_id() const { return next_zone_id_; }

 private:
  void AddBatch(std::span<const Touch> touches);

  Options options_;
  std::vector<Observation> observations_;
  std::vector<NumberedZone> zones_;
  std::vector<Point> advice_;
  Proposal last_proposal_;
  TouchId next_id_ = 1;
  ZoneId next_zone_id_ = 1;
  std::uint64_t batches_ = 0;
};

}  // namespace nexttouch
