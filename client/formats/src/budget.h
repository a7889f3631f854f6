#pragma once

// The one limit on the memory that reading a file, a folder or a zip may take.

#include <algorithm>
#include <cstddef>
#include <utility>
#include <vector>

#include "nexttouch/formats/read.h"

namespace nexttouch::formats {

class OverBudget : public ReadError {
 public:
  using ReadError::ReadError;
};

// While one exists, the readers on its thread draw on it before they allocate. It grows with the
// input as that is stored, so a large map is read and a small file that claims much is not. Nothing
// is given back, which bounds the work as well. Live input has no end, and so no budget.
class Budget {
 public:
  static constexpr std::size_t kBaseBytes = std::size_t{192} << 20U;
  static constexpr std::size_t kPerStoredByte = 64;
  static constexpr std::size_t kMostBytes = std::size_t{4} << 30U;

  explicit Budget(std::size_t base_bytes = kBaseBytes);
  Budget(const Budget&) = delete;
  Budget& operator=(const Budget&) = delete;
  ~Budget();

  // For so many bytes of input on disk or from a pipe.
  static void Extend(std::size_t stored_bytes);
  // Throws OverBudget, and then draws nothing.
  static void Draw(std::size_t count, std::size_t bytes_each = 1);
  // Throws OverBudget unless so much is left, for work that is of no use without it.
  static void Require(std::size_t bytes);
  static std::size_t BytesLeft();

 private:
  Budget* outer_;
  std::size_t limit_bytes_;
  std::size_t drawn_bytes_ = 0;
};

// Makes room for `more` items, and draws for it.
template <class T>
void MakeRoom(std::vector<T>& items, std::size_t more) {
  if (items.capacity() - items.size() >= more) return;
  const std::size_t capacity = std::max(items.size() + more, 2 * items.capacity());
  Budget::Draw(capacity - items.capacity(), sizeof(T));
  items.reserve(capacity);
}

template <class T>
void Push(std::vector<T>& items, T item) {
  MakeRoom(items, 1);
  items.push_back(std::move(item));
}

template <class T>
void Append(std::vector<T>& items, const std::vector<T>& more) {
  MakeRoom(items, more.size());
  items.insert(items.end(), more.begin(), more.end());
}

// For the words or cells of a line, which are soon freed. Only a very long line counts.
template <class T>
void PushOfLine(std::vector<T>& items, T item) {
  constexpr std::size_t kFreeItems = 1024;
  if (items.size() >= kFreeItems) MakeRoom(items, 1);
  items.push_back(std::move(item));
}

}  // namespace nexttouch::formats
