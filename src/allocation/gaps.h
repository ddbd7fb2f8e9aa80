#ifndef ALLOCAST_ALLOCATION_GAPS_H_
#define ALLOCAST_ALLOCATION_GAPS_H_

#include <cstddef>
#include <vector>

#include "allocation/study.h"

namespace allocast {

// What is left to plan at some of a job's budgets, once the targets that have no forecast are
// pinned at their fallback.
struct Remainder {
  Terms terms;                      // Of the free targets.
  std::vector<double> budgets;      // None below the one before.
  std::vector<std::size_t> places;  // Of each among the job's budgets.
};

// `fallback` holds a plan for each of the job's budgets. A budget is left out if its plan has no
// amount for a pinned target.
std::vector<Remainder> remainders_of(const Job& job, const Targets& free, const Targets& pinned,
                                     const double* fallback, bool whole_units);

}  // namespace allocast

#endif
