#pragma once

#include <array>
#include <cmath>
#include <cstddef>

#include "core/src/posterior/numerics/inverse_factor.h"

namespace nexttouch::posterior {

// Gaussian residuals r with covariance K, some of which may be false.
//
// With P = K^-1 and a = P r, the other readings foretell reading i with an error e_i = a_i / P_ii,
// whose variance is v_i = 1 / P_ii. If a false reading has the density g, then the odds that
// reading i is false are
//
//   o_i = prior odds * g / N(e_i; v_i),
//
// and leaving it out turns P into P - v_i P_i P_i'. The sum over all sets of false readings is cut
// down to a chain:
//
//   Z = 1 + (sum of o_i over all but the worst) + o_worst Z',
//
// where Z' is the same sum without the worst reading. So two readings that contradict each other
// are both kept as suspects.
template <class L>
class RobustGaussian {
 public:
  using Column = InverseFactor<L>::Column;

  // Adds a variable, given its covariances with those before.
  void Append(const Column& covariances, const L& variance) {
    log_likelihood_ -= 0.5F * Log(inverse_.Append(covariances, variance));
  }

  // Call once, after the last Append. `set_odds(errors, variances, out)` is called for each link of
  // the chain, and sets out[i] to prior odds * g * sqrt(2 pi v_i).
  template <class SetOdds>
  void Observe(const Column& residuals_ms, const SetOdds& set_odds) {
    log_likelihood_ -= 0.5F * inverse_.Solve(residuals_ms, weights_);
    inverse_.Diagonal(precisions_);
    for (std::size_t i = 0; i < size(); ++i) kept_[i] = 1;
    for (std::size_t i = 0; i < size(); ++i) false_probability_[i] = 0;

    const std::size_t longest = std::min(kLongestChain, 2 + size() / 3);
    L log_sum = kNever;
    L log_chain = 0;  // The odds of the readings dropped so far; kNever where the chain has ended.
    while (true) {
      Suspects suspects = FindSuspects(set_odds);
      const L log_worst = suspects.log_scale + Log(suspects.worst_odds);
      const L may_go_on = IfLess(log_chain, kNever / 2, 0, dropped_ < longest ? 1 : 0);
      const L goes_on = IfLess(log_worst, kLeastLogOdds, 0, may_go_on);
      Column worst;  // 1 at the reading to drop next, which the next link counts, and 0 elsewhere.
      for (std::size_t i = 0; i < size(); ++i) {
        worst[i] = IfLess(Square(suspects.worst_index - static_cast<float>(i)), 0.5F, goes_on, 0);
        suspects.odds[i] *= 1 - worst[i];
      }
      log_sum = AddLink(log_sum, log_chain, suspects);
      if (!goes_on.AnyPositive()) break;
      log_chain = IfLess(0, goes_on, log_chain + log_worst, kNever);
      Drop(worst, suspects.worst_variance);
    }
    log_likelihood_ += log_sum;
  }

  [[nodiscard]] const L& log_likelihood() const { return log_likelihood_; }
  [[nodiscard]] const L& false_probability(std::size_t i) const { return false_probability_[i]; }

  // What the residuals tell of another variable with these covariances: its mean, and by how much
  // its variance shrinks. The chain's worst readings are left out.
  [[nodiscard]] L Mean(const Column& covariances) const { return Dot(covariances, weights_); }
  [[nodiscard]] L VarianceExplained(const Column& covariances) const {
    L explained = inverse_.QuadraticForm(covariances);
    for (std::size_t k = 0; k < dropped_; ++k) {
      explained -= variances_[k] * Square(Dot(covariances, columns_[k]));
    }
    return explained;
  }

 private:
  static constexpr float kLeastLogOdds = -0.7F;  // The chain ends at a reading less suspect.
  static constexpr std::size_t kLongestChain = 14;
  static constexpr float kNever = -1e30F;  // The log of no chance.

  // Odds are held as multiples of e^log_scale, so that none overflows.
  struct Suspects {
    Column odds;
    L log_scale = 0;
    L worst_odds = 1e-30F;
    L worst_index = 0;
    L worst_variance = 0;
  };

  [[nodiscard]] std::size_t size() const { return inverse_.size(); }

  [[nodiscard]] L Dot(const Column& a, const Column& b) const {
    L sum = 0;
    for (std::size_t i = 0; i < size(); ++i) sum += a[i] * b[i];
    return sum;
  }

  template <class SetOdds>
  [[nodiscard]] Suspects FindSuspects(const SetOdds& set_odds) const {
    Suspects suspects;
    Column errors;
    Column variances;
    for (std::size_t i = 0; i < size(); ++i) {
      variances[i] = 1 / Max(precisions_[i], 1e-7F);
      errors[i] = kept_[i] * weights_[i] * variances[i];
      suspects.log_scale = Max(suspects.log_scale, 0.5F * errors[i] * weights_[i]);
    }
    set_odds(errors, variances, suspects.odds);
    for (std::size_t i = 0; i < size(); ++i) {
      L& odds = suspects.odds[i];
      odds *= kept_[i] * Exp(0.5F * errors[i] * weights_[i] - suspects.log_scale);
      const L& worst = suspects.worst_odds;
      suspects.worst_index = IfLess(worst, odds, static_cast<float>(i), suspects.worst_index);
      suspects.worst_variance = IfLess(worst, odds, variances[i], suspects.worst_variance);
      suspects.worst_odds = Max(worst, odds);
    }
    return suspects;
  }

  // Adds chain * (1 + sum of odds) to the sum, in logs, and its share to false_probability_.
  L AddLink(const L& log_sum, const L& log_chain, const Suspects& suspects) {
    L total = Exp(0 - suspects.log_scale);
    for (std::size_t i = 0; i < size(); ++i) total += suspects.odds[i];

    const L log_link = log_chain + suspects.log_scale + Log(total);
    const L log_larger = Max(log_link, log_sum);
    const L link = Exp(log_link - log_larger);
    const L sum = link + Exp(log_sum - log_larger);
    // A lane whose chain has ended must not change while the others go on.
    const L share = IfLess(log_chain, kNever / 2, 0, link / sum);
    const L per_odds = 1 / total;
    for (std::size_t i = 0; i < size(); ++i) {
      const L in_link = 1 - kept_[i] + suspects.odds[i] * per_odds;
      false_probability_[i] += share * (in_link - false_probability_[i]);
    }
    return IfLess(0, share, log_larger + Log(sum), log_sum);
  }

  // Leaves out one reading in each lane.
  void Drop(const Column& which, const L& variance) {
    Column& column = columns_[dropped_];
    inverse_.Solve(which, column);
    for (std::size_t k = 0; k < dropped_; ++k) {
      const L overlap = variances_[k] * Dot(which, columns_[k]);
      for (std::size_t i = 0; i < size(); ++i) column[i] -= overlap * columns_[k][i];
    }
    const L pull = variance * Dot(which, weights_);
    for (std::size_t i = 0; i < size(); ++i) {
      kept_[i] -= which[i];
      weights_[i] = kept_[i] * (weights_[i] - pull * column[i]);
      precisions_[i] -= variance * Square(column[i]);
    }
    variances_[dropped_++] = variance;
  }

  InverseFactor<L> inverse_;
  Column weights_;     // a
  Column precisions_;  // P_ii
  Column kept_;        // 0 for the readings dropped so far, and 1 for the rest.
  Column false_probability_;
  std::array<Column, kLongestChain> columns_;  // P_i and v_i of each reading dropped.
  std::array<L, kLongestChain> variances_;
  std::size_t dropped_ = 0;
  L log_likelihood_ = 0;
};

}  // namespace nexttouch::posterior
