#include "client/formats/src/budget.h"

#include <absl/strings/str_cat.h>

namespace nexttouch::formats {
namespace {

thread_local Budget* current = nullptr;

}  // namespace

Budget::Budget(std::size_t base_bytes)
    : outer_(std::exchange(current, this)), limit_bytes_(base_bytes) {}

Budget::~Budget() { current = outer_; }

void Budget::Extend(std::size_t stored_bytes) {
  if (!current) return;
  const std::size_t more_bytes = kPerStoredByte * std::min(stored_bytes, kMostBytes);
  current->limit_bytes_ = std::min(current->limit_bytes_ + more_bytes, kMostBytes);
}

void Budget::Draw(std::size_t count, std::size_t bytes_each) {
  const std::size_t bytes = std::min(count, kMostBytes + 1) * bytes_each;
  Require(bytes);
  if (current) current->drawn_bytes_ += bytes;
}

void Budget::Require(std::size_t bytes) {
  if (bytes <= BytesLeft()) return;
  const std::size_t limit_bytes = current ? current->limit_bytes_ : kMostBytes;
  throw OverBudget(absl::StrCat(
      "reading it would pass the memory limit of ", limit_bytes >> 20U, " MiB",
      limit_bytes == kMostBytes
          ? ". Give one map alone, or a coarser one"
          : " for an input of this size. If it is sound, give it unpacked or without compression"));
}

std::size_t Budget::BytesLeft() {
  return current ? current->limit_bytes_ - current->drawn_bytes_ : kMostBytes;
}

}  // namespace nexttouch::formats
