// The pointer chase: one cycle through every line of a buffer, in an order that no prefetcher can guess.
#pragma once

#include <cstddef>
#include <cstdint>

#include "clock.h"
#include "histogram.h"
#include "turn.h"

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
  void Link(const Turn& turn) const;

  // Follows the pointers from `position` for `duration_ns`. The span's work is in loads, or 0 if it ended on a wrong
  // line. Unless `batch_loads` is 0, the time of each batch of that many loads goes into `batches`.
  Span Walk(uint64_t position, uint64_t duration_ns, uint64_t batch_loads, Histogram& batches, const Turn& turn) const;

  // Likewise, from several places at once. The chains do not depend on each other, so their misses can overlap.
  // With `to_own`, each load is an atomic addition of 0, which asks for the line with a read for ownership (RFO).
  Span WalkChains(uint64_t position, uint64_t duration_ns, uint64_t chains, bool to_own, const Turn& turn) const;
};
