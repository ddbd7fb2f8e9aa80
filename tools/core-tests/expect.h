#ifndef ALLOCAST_TESTS_EXPECT_H_
#define ALLOCAST_TESTS_EXPECT_H_

#include <cmath>
#include <cstdio>
#include <string>
#include <vector>

namespace allocast {

inline int failures = 0;

inline void expect(const bool holds, const std::string& what) {
  if (!holds && ++failures <= 20) std::printf("FAILED: %s\n", what.c_str());
}

inline std::vector<double> many_budgets(const int per_decade) {
  std::vector<double> budgets{0};
  for (int i = -12 * per_decade; i <= 15 * per_decade; ++i) {
    budgets.push_back(std::pow(10, static_cast<double>(i) / per_decade));
  }
  return budgets;
}

// In group_tests.cpp.
void test_hostile_groups(int n_problems);

// In shipping_tests.cpp.
void test_shipping(int n_systems);

}  // namespace allocast

#endif
