// The plainest pointer chase, as a peer for pmon's. Prints nanoseconds a load.
// Usage: plain-chase LINKS CPU SECONDS, where LINKS holds each line's successor as a 32-bit number.
#define _GNU_SOURCE
#include <sched.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <time.h>

enum { kLine = 64, kHugePage = 2 << 20, kWarmUpLoads = 1 << 21 };

static double now(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return time.tv_sec + time.tv_nsec * 1e-9;
}

static void* volatile reached;

static double seconds_for(long loads) {
  void* line = reached;
  const double start = now();
  while (loads--) line = *(void**)line;
  reached = line;
  return now() - start;
}

int main(int count, char** arguments) {
  FILE* links = count == 4 ? fopen(arguments[1], "rb") : NULL;
  if (!links) return 2;
  cpu_set_t cpus;
  CPU_ZERO(&cpus);
  CPU_SET(atoi(arguments[2]), &cpus);
  if (sched_setaffinity(0, sizeof cpus, &cpus) != 0) return 3;

  fseek(links, 0, SEEK_END);
  const size_t lines = ftell(links) / sizeof(uint32_t);
  const size_t bytes = (lines * kLine + kHugePage - 1) / kHugePage * kHugePage;
  rewind(links);
  char* buffer = aligned_alloc(kHugePage, bytes);
  if (!buffer) return 3;
  madvise(buffer, bytes, MADV_HUGEPAGE);
  uint32_t next;
  for (size_t line = 0; fread(&next, sizeof next, 1, links) == 1; line++) {
    *(void**)(buffer + line * kLine) = buffer + (size_t)next * kLine;
  }

  reached = buffer;
  const long loads = atof(arguments[3]) / seconds_for(kWarmUpLoads) * kWarmUpLoads;
  printf("%f\n", seconds_for(loads) / loads * 1e9);
  return 0;
}
