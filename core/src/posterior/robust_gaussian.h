#pragma once

#include <array>
#include <cmath>
#include <cstddef>

#include "core/src/posterior/inverse_factor.h"

namespace nexttouch::posterior {

// Gaussian residuals r with covariance K, a few of which may be false.
//
// With P = K^-1 and a = P r, adding a variance V to K_ii alone multiplies the likelihood by
//
//   exp(g a_i^2 / 2) / sqrt(1 + V P_ii),   g = V / (1 + V P_ii),
//
// and turns P into P - g P_i P_i'. Times the prior odds, that factor is the odds o_i that reading i
// is false. The sum over all sets of false readings is cut down to a chain:
//
//   Z = 1 + (sum of o_i over all but the worst) + o_worst Z',
//
// where Z' is the same sum once the worst reading has been given its V. Each term is exact, and
// two readings that contradict each other are both kept as suspects.
template <class L>
class RobustGaussian {
 public:
  using Column = InverseFactor<L>::Column;

  // Adds a variable, given its covariances with those before.
  void Append(const Column& covariances, const L& variance) {
    log_likelihood_ -= 0.5F * Log(inverse_.Append(covariances, variance));
  }

  // Call once, after the last Append.
  void Observe(const Column& residuals_ms) {
    log_likelihood_ -= 0.5F * inverse_.Solve(residuals_ms, weights_);
    inverse_.Diagonal(precisions_);
    for (std::size_t i = 0; i < size(); ++i) is_false_[i] = false_probability_[i] = 0;
    SumOverFalseReadings();
  }

  [[nodiscard]] const L& log_likelihood() const { return log_likelihood_; }
  [[nodiscard]] const L& false_probability(std::size_t i) const { return false_probability_[i]; }

  // What the residuals tell of another variable with these covariances: its mean, and by how much
  // its variance shrinks. The chain's worst readings are taken as false.
  [[nodiscard]] L Mean(const Column& covariances) const { return Dot(covariances, weights_); }
  [[nodiscard]] L VarianceExplained(const Column& covariances) const {
    L explained = inverse_.QuadraticForm(covariances);
    for (std::size_t k = 0; k < dropped_; ++k) {
      explained -= gains_[k] * Square(Dot(covariances, columns_[k]));
    }
    return explained;
  }

 private:
  static constexpr float kFalseShare = 0.06F;    // Of readings, before any is seen.
  static constexpr float kFalseMs = 28;          // A false reading's usual error.
  static constexpr float kLeastLogOdds = -0.7F;  // The chain ends at a reading less suspect.
  static constexpr std::size_t kLongestChain = 5;
  static constexpr float kNever = -1e30F;  // The log of no chance.

  struct Suspects {
    Column log_odds;
    L worst_log_odds = kNever;
    L worst_index = 0;
    L worst_gain = 0;
  };

  [[nodiscard]] std::size_t size() const { return inverse_.size(); }

  [[nodiscard]] L Dot(const Column& a, const Column& b) const {
    L sum = 0;
    for (std::size_t i = 0; i < size(); ++i) sum += a[i] * b[i];
    return sum;
  }

  [[nodiscard]] Suspects FindSuspects() const {
    const float log_prior_odds = std::log(kFalseShare / (1 - kFalseShare));
    Suspects suspects;
    for (std::size_t i = 0; i < size(); ++i) {
      const L precision = Max(precisions_[i], 1e-9F);
      // V grows to fit a larger error, at a price: the tail of a Cauchy distribution.
      const L excess = Max(Square(weights_[i] / (precision * kFalseMs)), 1);
      const L variance = excess * (kFalseMs * kFalseMs);
      const L spread = 1 + variance * precision;
      const L gain = variance / spread;
      const L log_odds = log_prior_odds + kNever * is_false_[i] +
                         0.5F * (gain * Square(weights_[i]) - Log(spread * excess));
      const L& worst = suspects.worst_log_odds;
      suspects.worst_index = IfLess(worst, log_odds, static_cast<float>(i), suspects.worst_index);
      suspects.worst_gain = IfLess(worst, log_odds, gain, suspects.worst_gain);
      suspects.worst_log_odds = Max(worst, log_odds);
      suspects.log_odds[i] = log_odds;
    }
    return suspects;
  }

  void SumOverFalseReadings() {
    L log_sum = kNever;
    L log_chain = 0;  // The odds of the readings dropped so far; kNever where the chain has ended.
    while (true) {
      Suspects suspects = FindSuspects();
      const L may_go_on = IfLess(log_chain, kNever / 2, 0, dropped_ < kLongestChain ? 1 : 0);
      const L goes_on = IfLess(suspects.worst_log_odds, kLeastLogOdds, 0, may_go_on);
      Column worst;  // 1 at the reading to drop next, which the next link counts, and 0 elsewhere.
      for (std::size_t i = 0; i < size(); ++i) {
        worst[i] = IfLess(Square(suspects.worst_index - static_cast<float>(i)), 0.5F, goes_on, 0);
        suspects.log_odds[i] += kNever * worst[i];
      }
      log_sum = AddLink(log_sum, log_chain, suspects.log_odds);
      if (!goes_on.AnyPositive()) break;
      log_chain = IfLess(0, goes_on, log_chain + suspects.worst_log_odds, kNever);
      Drop(worst, suspects.worst_gain);
    }
    log_likelihood_ += log_sum;
  }

  // Adds chain * (1 + sum of odds) to the sum, in logs, and its share to false_probability_.
  L AddLink(const L& log_sum, const L& log_chain, const Column& log_odds) {
    L log_scale = 0;
    for (std::size_t i = 0; i < size(); ++i) log_scale = Max(log_scale, log_odds[i]);
    Column odds;
    L total = Exp(0 - log_scale);
    for (std::size_t i = 0; i < size(); ++i) total += odds[i] = Exp(log_odds[i] - log_scale);

    const L log_link = log_chain + log_scale + Log(total);
    const L log_larger = Max(log_link, log_sum);
    const L link = Exp(log_link - log_larger);
    const L sum = link + Exp(log_sum - log_larger);
    // A lane whose chain has ended must not change while the others go on.
    const L share = IfLess(log_chain, kNever / 2, 0, link / sum);
    const L per_odds = 1 / total;
    for (std::size_t i = 0; i < size(); ++i) {
      false_probability_[i] += share * (is_false_[i] + odds[i] * per_odds - false_probability_[i]);
    }
    return IfLess(0, share, log_larger + Log(sum), log_sum);
  }

  // Gives one reading in each lane its V.
  void Drop(const Column& which, const L& gain) {
    Column& column = columns_[dropped_];
    inverse_.Solve(which, column);
    for (std::size_t k = 0; k < dropped_; ++k) {
      const L overlap = gains_[k] * Dot(which, columns_[k]);
      for (std::size_t i = 0; i < size(); ++i) column[i] -= overlap * columns_[k][i];
    }
    const L pull = gain * Dot(which, weights_);
    for (std::size_t i = 0; i < size(); ++i) {
      weights_[i] -= pull * column[i];
      precisions_[i] -= gain * Square(column[i]);
      is_false_[i] += which[i];
    }
    gains_[dropped_++] = gain;
  }

  InverseFactor<L> inverse_;
  Column weights_;     // a
  Column precisions_;  // P_ii
  Column is_false_;    // 1 for the readings dropped so far.
  Column false_probability_;
  std::array<Column, kLongestChain> columns_;  // P_i and g of each reading dropped.
  std::array<L, kLongestChain> gains_;
  std::size_t dropped_ = 0;
  L log_likelihood_ = 0;
};

}  // namespace nexttouch::posterior
