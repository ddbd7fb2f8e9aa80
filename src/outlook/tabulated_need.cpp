#include "outlook/tabulated_need.h"

#include <algorithm>
#include <optional>

#include "outlook/trajectories.h"

namespace allocast {

void tabulate_need(const Outlook& outlook, const std::vector<NeedTask>& tasks, Heartbeat& heartbeat,
                   double* quantiles) {
  std::size_t n_steps = 1;
  for (const NeedTask& task : tasks) n_steps = std::max(n_steps, task.step + 1);
  Trajectories of_all(outlook, n_steps);
  std::optional<Trajectories> so_far;
  for (std::size_t i = 0; i < tasks.size(); ++i) {
    const std::size_t round = tasks[i].round;
    if (i == 0 || round != tasks[i - 1].round) {
      const int period = outlook.round_period[round];
      so_far.reset();
      // A round must not see a later one of the same period.
      if (outlook.rounds_by(period) > round + 1) {
        Outlook earlier = outlook;
        earlier.n_rounds = round + 1;
        so_far.emplace(earlier, n_steps);
      }
      (so_far ? *so_far : of_all).start_at(static_cast<std::size_t>(period));
    }
    for (std::size_t place = 0; place < outlook.n_places; ++place) {
      const Marginal need = (so_far ? *so_far : of_all).marginal(place, tasks[i].step);
      quantiles = std::copy(need.quantiles.begin(), need.quantiles.end(), quantiles);
      heartbeat.beat(kTrajectories);
    }
  }
}

}  // namespace allocast
