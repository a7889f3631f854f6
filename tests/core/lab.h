#pragma once

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "nexttouch/core/procedure.h"
#include "tests/core/globe.h"

namespace nexttouch::globe {

inline constexpr Point kTop{0, 0, kRadiusMm};
inline constexpr double kFiresMs = -40;  // Of Focus.

inline auto IsWarning(WarningCode code) { return ::testing::Field(&Warning::code, code); }
inline auto IsDoubt(DoubtCause cause) { return ::testing::Field(&Doubt::cause, cause); }

// A fixture. The parameter says whether the procedure is given the globe as its anatomy.
class Lab : public ::testing::TestWithParam<bool> {
 protected:
  static Procedure Start(const Options& options = {}) {
    return GetParam() ? Procedure(options, Surface()) : Procedure(options);
  }

  Proposal Finish(const Options& options, const Field& field, int most = 40) {
    Procedure procedure = Start(options);
    return Follow(procedure, field, random_, most).back();
  }

  Random random_ = Seeded(1);
};

}  // namespace nexttouch::globe
