#include "tests/server/faults/platter.h"

#include <algorithm>
#include <array>

namespace nexttouch::faults {
namespace {

constexpr std::size_t kSectorBytes = 512;
// Losing all and losing a single sector are both likely to find something.
constexpr std::array kKeepChances{0.0, 0.5, 0.9, 0.99, 1.0};

}  // namespace

void Platter::Write(std::size_t offset, std::string_view bytes) {
  if (!bytes.empty()) pending_.push_back({offset, std::string(bytes)});
}

void Platter::Truncate(std::size_t size) { pending_.push_back({size}); }

void Platter::Flush() {
  for (const Change& change : pending_) Apply(change.offset, change.bytes);
  pending_.clear();
}

void Platter::FailToFlush(Random& random) {
  const double keep_chance = kKeepChances.at(random() % kKeepChances.size());
  if (random() % 2 == 0) std::ranges::shuffle(pending_, random);
  for (const Change& change : pending_) ApplyInPart(change, keep_chance, random);
  pending_.clear();
}

std::string Platter::AfterPowerCut(Random& random) && {
  FailToFlush(random);
  return std::move(flushed_);
}

void Platter::Apply(std::size_t offset, std::string_view bytes) {
  if (bytes.empty() || flushed_.size() < offset + bytes.size()) {
    flushed_.resize(offset + bytes.size());
  }
  flushed_.replace(offset, bytes.size(), bytes);
}

void Platter::ApplyInPart(const Change& change, double keep_chance, Random& random) {
  std::bernoulli_distribution keep(keep_chance);
  if (change.bytes.empty() && keep(random)) Apply(change.offset, {});
  for (std::size_t done = 0; done < change.bytes.size();) {
    const std::size_t offset = change.offset + done;
    std::string piece = change.bytes.substr(done, kSectorBytes - offset % kSectorBytes);
    done += piece.size();
    if (keep(random)) {
      Apply(offset, piece);
    } else if (keep_chance > 0 && piece.size() == kSectorBytes && random() % 4 == 0) {
      std::ranges::generate(piece, [&] { return static_cast<char>(random()); });
      Apply(offset, piece);
    }
  }
}

}  // namespace nexttouch::faults
