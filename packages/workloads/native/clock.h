#pragma once

#include <time.h>

#include <cstdint>

// The clock of Node's process.hrtime and of every thread, so that their times can be compared.
inline uint64_t NowNs() {
  timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return uint64_t(now.tv_sec) * 1'000'000'000 + now.tv_nsec;
}

// Yields the core to its SMT sibling during a spin loop.
inline void Relax() {
#if defined(__x86_64__)
  __builtin_ia32_pause();
#elif defined(__aarch64__)
  asm volatile("yield");
#endif
}

struct Span {
  uint64_t start_ns;
  uint64_t end_ns;
  uint64_t work;
};
