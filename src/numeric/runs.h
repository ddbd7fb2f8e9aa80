#ifndef ALLOCAST_NUMERIC_RUNS_H_
#define ALLOCAST_NUMERIC_RUNS_H_

#include <cstddef>
#include <vector>

#include "numeric/workers.h"

namespace allocast {

struct RawColumn {
  const void* cells;
  std::size_t cell_size;  // 4 or 8 bytes.
};

// The first row, counted from 1, of each run of rows whose cells have the same bits. A forecast's
// rows usually lie together, so one pass over the long table leaves all grouping to a short one.
std::vector<int> run_starts(const std::vector<RawColumn>& columns, std::size_t n_rows,
                            const Workers& workers);

}  // namespace allocast

#endif
