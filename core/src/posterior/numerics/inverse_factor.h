#pragma once

#include <array>
#include <cstddef>

#include "core/src/posterior/touches/readings.h"

namespace nexttouch::posterior {

// The inverse of a covariance matrix K, held as the lower-triangular W with K^-1 = W'W and grown a
// row at a time. Each lane of L holds a matrix of its own, which is why this is not Eigen's.
template <class L>
class InverseFactor {
 public:
  using Column = std::array<L, kMostReadings>;

  // Borders K with one more variable, given its covariances with those before. Returns its
  // variance given them; the product of these is det K.
  L Append(const Column& covariances, const L& variance) {
    Column weights;
    // Rounding must not take the variance to zero.
    const L left = Max(variance - Solve(covariances, weights), variance * 1e-6F);
    const L scale = 1 / Sqrt(left);
    L* row = Row(size_);
    for (std::size_t j = 0; j < size_; ++j) row[j] = 0 - weights[j] * scale;
    row[size_++] = scale;
    return left;
  }

  // Sets x = K^-1 b and returns b'x.
  L Solve(const Column& b, Column& x) const {
    L total = 0;
    std::size_t i = 0;
    // Two rows in each pass halve the loads of b and the stores to x.
    for (; i + 1 < size_; i += 2) {
      const L* upper = Row(i);
      const L* lower = Row(i + 1);
      L p = 0;
      L q = lower[i + 1] * b[i + 1];
      for (std::size_t j = 0; j <= i; ++j) {
        p += upper[j] * b[j];
        q += lower[j] * b[j];
      }
      x[i] = 0;
      for (std::size_t j = 0; j <= i; ++j) x[j] += p * upper[j] + q * lower[j];
      x[i + 1] = q * lower[i + 1];
      total += p * p + q * q;
    }
    if (i < size_) {
      const L* row = Row(i);
      const L p = RowTimes(i, b);
      x[i] = 0;
      for (std::size_t j = 0; j <= i; ++j) x[j] += p * row[j];
      total += p * p;
    }
    return total;
  }

  // b' K^-1 b
  [[nodiscard]] L QuadraticForm(const Column& b) const {
    L total = 0;
    for (std::size_t i = 0; i < size_; ++i) total += Square(RowTimes(i, b));
    return total;
  }

  [[nodiscard]] std::size_t size() const { return size_; }

  // The diagonal of K^-1.
  void Diagonal(Column& diagonal) const {
    for (std::size_t i = 0; i < size_; ++i) {
      diagonal[i] = 0;
      for (std::size_t j = 0; j <= i; ++j) diagonal[j] += Square(Row(i)[j]);
    }
  }

 private:
  L* Row(std::size_t i) { return &rows_[i * (i + 1) / 2]; }
  [[nodiscard]] const L* Row(std::size_t i) const { return &rows_[i * (i + 1) / 2]; }

  [[nodiscard]] L RowTimes(std::size_t i, const Column& b) const {
    L sum = 0;
    for (std::size_t j = 0; j <= i; ++j) sum += Row(i)[j] * b[j];
    return sum;
  }

  std::array<L, kMostReadings*(kMostReadings + 1) / 2> rows_;
  std::size_t size_ = 0;
};

}  // namespace nexttouch::posterior
