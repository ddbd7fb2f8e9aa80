#ifndef ALLOCAST_OUTLOOK_TABULATED_NEED_H_
#define ALLOCAST_OUTLOOK_TABULATED_NEED_H_

#include <cstddef>
#include <vector>

#include "numeric/workers.h"
#include "outlook/outlook.h"

namespace allocast {

struct NeedTask {
  std::size_t round;
  std::size_t step;
};

// Writes the quantiles of a Marginal for each task and place in turn: the need that shipments are
// planned on in that round. Tasks are in order of round, and no round's period is below 0.
void tabulate_need(const Outlook& outlook, const std::vector<NeedTask>& tasks, Heartbeat& heartbeat,
                   double* quantiles);

}  // namespace allocast

#endif
