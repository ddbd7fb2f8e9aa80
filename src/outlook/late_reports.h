#ifndef ALLOCAST_OUTLOOK_LATE_REPORTS_H_
#define ALLOCAST_OUTLOOK_LATE_REPORTS_H_

#include <cstddef>
#include <vector>

#include "outlook/outlook.h"

namespace allocast {

// For the youngest counts of the `latest` round, from an age of 1: the factor by which late reports
// have since raised counts of that age in earlier rounds. Without it, a model that allows for them
// would seem too high.
std::vector<double> late_reports(const Outlook& outlook, std::size_t latest);

}  // namespace allocast

#endif
