#ifndef ALLOCAST_NUMERIC_HUGE_PAGES_H_
#define ALLOCAST_NUMERIC_HUGE_PAGES_H_

#include <cstddef>
#include <memory>

#ifdef __linux__
#include <sys/mman.h>
#endif

namespace allocast {

// Mapping new memory in small pages takes longer than filling it. This is only advice, for memory
// that is about to be written whole.
inline void prefer_huge_pages([[maybe_unused]] void* start, [[maybe_unused]] std::size_t bytes) {
#ifdef MADV_HUGEPAGE
  constexpr std::size_t kHugePage = std::size_t{1} << 21U;
  if (std::align(kHugePage, kHugePage, start, bytes) != nullptr) {
    madvise(start, bytes - bytes % kHugePage, MADV_HUGEPAGE);
  }
#endif
}

}  // namespace allocast

#endif
