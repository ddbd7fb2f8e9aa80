#ifndef ALLOCAST_NUMERIC_PREFETCH_H_
#define ALLOCAST_NUMERIC_PREFETCH_H_

#include <cstddef>

namespace allocast {

inline constexpr std::size_t kCacheLine = 64;

// Asks for the cache lines that `bytes` bytes from `address` span. Null asks for nothing.
inline void prefetch([[maybe_unused]] const void* const address,
                     [[maybe_unused]] const std::size_t bytes) {
#ifdef __GNUC__
  if (address == nullptr || bytes == 0) return;
  const char* const first = static_cast<const char*>(address);
  for (std::size_t at = 0; at < bytes; at += kCacheLine) __builtin_prefetch(first + at);
  __builtin_prefetch(first + bytes - 1);
  __asm__ __volatile__("");  // GCC drops calls of a function that has no other effect.
#endif
}

}  // namespace allocast

#endif
