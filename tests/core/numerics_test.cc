// The hand-written arithmetic of the posterior strategy, against libm and Eigen.

#include <gtest/gtest.h>

#include <Eigen/Cholesky>
#include <cmath>
#include <numbers>

#include "core/src/posterior/numerics/lanes.h"
#include "core/src/posterior/numerics/robust_gaussian.h"
#include "tests/core/globe.h"

namespace nexttouch::posterior {
namespace {

using L = Lanes<4>;
using Column = RobustGaussian<L>::Column;

TEST(Lanes, ExpAndLogAreAsExactAsTheySay) {
  for (int i = 0; i <= 6000; ++i) {
    const float x = -0.01F * static_cast<float>(i);
    ASSERT_NEAR(Exp(L(x))[0] / std::exp(x), 1, 2.5e-4) << x;
    ASSERT_NEAR(Log(L(std::exp(x + 30)))[0], x + 30, 2.5e-4) << x;
  }
}

// Nine readings along a line, with a shared offset, a smooth misfit and noise of 2 ms.
class Gaussian : public ::testing::Test {
 protected:
  static constexpr int kSize = 9;
  // The prior odds of a false reading, times its density: any time within 80 ms.
  static constexpr float kFalseOdds = 0.06F / 80;
  static constexpr float kTwoPi = 2 * std::numbers::pi_v<float>;
  using Matrix = Eigen::Matrix<double, kSize, kSize>;
  using Vector = Eigen::Vector<double, kSize>;

  Gaussian() {
    globe::Random random = globe::Seeded(1);
    for (int i = 0; i < kSize; ++i) {
      for (int j = 0; j < kSize; ++j)
        covariance_(i, j) = 100 + 20 * std::exp(-std::abs(i - j) / 4.0);
      covariance_(i, i) += 4;
      residuals_[i] = 5 + 2 * random.Normal();
    }
  }

  static Column ToColumn(const Vector& values) {
    Column column{};
    for (int i = 0; i < kSize; ++i) column[i] = static_cast<float>(values[i]);
    return column;
  }

  [[nodiscard]] RobustGaussian<L> Fit() const {
    RobustGaussian<L> fit;
    for (int i = 0; i < kSize; ++i) {
      fit.Append(ToColumn(covariance_.col(i)), static_cast<float>(covariance_(i, i)));
    }
    fit.Observe(ToColumn(residuals_), [](const Column&, const Column& variances, Column& odds) {
      for (int i = 0; i < kSize; ++i) odds[i] = kFalseOdds * Sqrt(kTwoPi * variances[i]);
    });
    return fit;
  }

  // Of the residuals, together with the readings in the bit set `false_ones` being false.
  [[nodiscard]] double Likelihood(unsigned false_ones) const {
    Matrix covariance = covariance_;
    Vector residuals = residuals_;
    double odds = 1;
    for (int i = 0; i < kSize; ++i) {
      if ((false_ones >> i & 1) == 0) continue;
      // This takes it out: it then has the density 1 / sqrt(2 pi), whatever the others are.
      covariance.row(i) = covariance.col(i) = Vector::Unit(i);
      residuals[i] = 0;
      odds *= kFalseOdds * std::sqrt(kTwoPi);
    }
    const Eigen::LLT<Matrix> factor(covariance);
    return odds * std::exp(-residuals.dot(factor.solve(residuals)) / 2) /
           factor.matrixLLT().diagonal().prod();
  }

  Matrix covariance_;
  Vector residuals_;
};

TEST_F(Gaussian, ForecastsAsEigenDoes) {
  const Vector with_probe = Vector::LinSpaced(105, 115);
  const Vector weights = covariance_.llt().solve(with_probe);
  const RobustGaussian<L> fit = Fit();
  EXPECT_NEAR(fit.Mean(ToColumn(with_probe))[0], weights.dot(residuals_), 1e-3);
  EXPECT_NEAR(fit.VarianceExplained(ToColumn(with_probe))[0], weights.dot(with_probe), 1e-2);
}

TEST_F(Gaussian, ChainComesCloseToTheSumOverEverySetOfFalseReadings) {
  residuals_[2] -= 24;
  residuals_[7] += 20;
  double total = 0;
  Vector false_share = Vector::Zero();
  for (unsigned set = 0; set < 1U << kSize; ++set) {
    const double likelihood = Likelihood(set);
    total += likelihood;
    for (int i = 0; i < kSize; ++i) false_share[i] += likelihood * (set >> i & 1);
  }
  const RobustGaussian<L> fit = Fit();
  EXPECT_NEAR(fit.log_likelihood()[0], std::log(total), 0.1);
  for (int i = 0; i < kSize; ++i) {
    EXPECT_NEAR(fit.false_probability(i)[0], false_share[i] / total, 0.05) << "reading " << i;
  }
}

}  // namespace
}  // namespace nexttouch::posterior
