// GoogleTest's own main() exits with 0 after a skip, which ctest would show as a pass.

#include <gtest/gtest.h>

int main(int argc, char** argv) {
  testing::InitGoogleTest(&argc, argv);
  if (const int failure = RUN_ALL_TESTS(); failure != 0) return failure;
  return testing::UnitTest::GetInstance()->skipped_test_count() > 0 ? NEXTTOUCH_SKIP_CODE : 0;
}
