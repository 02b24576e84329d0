// The pointer chase: one cycle through every line of a buffer, in an order that no prefetcher can guess.
#pragma once

#include <cstddef>
#include <cstdint>

#include "clock.h"

// The order is a function of the position, so it needs no table beside the buffer, and where a walk must end is known
// without walking.
//
// Lines form groups of `laps` neighbours, and the cycle visits one line of each group in each lap. Whatever a
// prefetcher fetches beside a missed line is thus not wanted for a whole lap, and by then it has been evicted. Groups
// are shuffled within windows of `window_lines`, and the windows are shuffled too.
struct Cycle {
  char* base;
  uint64_t lines;
  uint64_t window_lines;
  uint64_t laps;  // A power of two.
  uint64_t seed;

  // Makes each line's first word point at the next line.
  void Link() const;

  // Follows the pointers from `position` for `duration_ns`. The span's work is in loads, or 0 if the walk went astray.
  Span Walk(uint64_t position, uint64_t duration_ns) const;
};
