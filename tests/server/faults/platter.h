#pragma once

#include <cstddef>
#include <random>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace nexttouch::faults {

using Random = std::mt19937_64;

// One file as the disk has it: what is safe, and the changes that are on their way.
class Platter {
 public:
  explicit Platter(std::string flushed = {}) : flushed_(std::move(flushed)) {}

  void Write(std::size_t offset, std::string_view bytes);
  void Truncate(std::size_t size);
  void Flush();
  // As Linux does when a flush fails: it gives the changes up, and does not try them again.
  void FailToFlush(Random& random);
  std::string AfterPowerCut(Random& random) &&;

 private:
  struct Change {
    std::size_t offset = 0;
    std::string bytes{};  // Empty for a truncation at `offset`.
  };

  void Apply(std::size_t offset, std::string_view bytes);
  void ApplyInPart(const Change& change, double keep_chance, Random& random);

  std::string flushed_;
  std::vector<Change> pending_;
};

}  // namespace nexttouch::faults
