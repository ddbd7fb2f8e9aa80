#include "scoring/like_problems.h"

#include <cstring>
#include <map>

namespace allocast {
namespace {

// Larger batches would save little more, and could leave threads idle.
constexpr std::size_t kLargestBatch = 32;

// Bytes are ordered even where numbers are missing.
template <typename Value>
int compare(const Value* const a, const Value* const b, const std::size_t n) {
  return n == 0 ? 0 : std::memcmp(a, b, n * sizeof(Value));
}

int compare_groups(const StudyTerms& terms, const std::size_t a, const std::size_t b) {
  const StudyGroups& groups = terms.groups;
  const std::size_t n = groups.first(a + 1) - groups.first(a);
  const std::size_t n_of_b = groups.first(b + 1) - groups.first(b);
  if (n != n_of_b) return n < n_of_b ? -1 : 1;
  if (n == 0) return 0;
  int order =
      compare(groups.of_target + terms.first(a), groups.of_target + terms.first(b), terms.size(a));
  if (order == 0) {
    order = compare(groups.parent + groups.first(a), groups.parent + groups.first(b), n);
  }
  for (const double* const limits : {groups.lower, groups.upper}) {
    if (order == 0) order = compare(limits + groups.first(a), limits + groups.first(b), n);
  }
  return order;
}

}  // namespace

std::vector<Problems> batches_of_like_problems(const StudyTerms& terms, const double* const need,
                                               const Budgets& budgets) {
  std::vector<const double*> per_target{need};
  for (const Recycled& term : {terms.w, terms.kappa, terms.alpha, terms.lower, terms.upper,
                               terms.stock, terms.pack, terms.curve_number}) {
    if (term.size > 1) per_target.push_back(term.values);
  }
  const auto before = [&](const std::size_t a, const std::size_t b) {
    const std::size_t n = terms.size(a);
    if (n != terms.size(b)) return n < terms.size(b);
    int order = compare(budgets.begin(a), budgets.begin(b), budgets.count);
    for (const double* const values : per_target) {
      if (order == 0) order = compare(values + terms.first(a), values + terms.first(b), n);
    }
    return (order == 0 ? compare_groups(terms, a, b) : order) < 0;
  };

  std::vector<Problems> batches;
  std::map<std::size_t, std::size_t, decltype(before)> latest_batch(before);
  for (std::size_t problem = 0; problem < terms.n_problems; ++problem) {
    if (terms.size(problem) == 0) continue;
    std::size_t& batch = latest_batch.try_emplace(problem, batches.size()).first->second;
    if (batch == batches.size() || batches[batch].size() == kLargestBatch) {
      batch = batches.size();
      batches.emplace_back();
    }
    batches[batch].push_back(problem);
  }
  return batches;
}

}  // namespace allocast
