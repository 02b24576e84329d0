#include "flush.h"

#include "stream_loop.h"

#if defined(__x86_64__)
#include <cpuid.h>

void FlushLines(char* start, size_t bytes) {
  unsigned a, features, c, d;
  // From Skylake on, each CLFLUSH waits for the one before, which makes it many times slower than CLFLUSHOPT.
  if (__get_cpuid_count(7, 0, &a, &features, &c, &d) && (features & bit_CLFLUSHOPT)) {
    for (size_t at = 0; at < bytes; at += kLineBytes) asm volatile("clflushopt (%0)" : : "r"(start + at) : "memory");
  } else {
    for (size_t at = 0; at < bytes; at += kLineBytes) asm volatile("clflush (%0)" : : "r"(start + at) : "memory");
  }
  asm volatile("mfence" ::: "memory");
}
#elif defined(__aarch64__)
void FlushLines(char* start, size_t bytes) {
  for (size_t at = 0; at < bytes; at += kLineBytes) asm volatile("dc civac, %0" : : "r"(start + at) : "memory");
  asm volatile("dsb sy" ::: "memory");
}
#endif
