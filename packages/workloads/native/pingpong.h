// Core-to-core latency: two threads pass modified cache lines back and forth.
#pragma once

#include <cstddef>
#include <cstdint>

#include "clock.h"
#include "turn.h"

// A line's address decides which LLC slice handles it, so one sample (a rally) uses many lines in turn.
struct Rally {
  char* base;
  uint64_t lines;
  uint64_t spacing_bytes;
  // Messages count up from here. It is above all earlier rallies' messages, so the lines need no clearing.
  uint64_t first_message;

  // The span's work is in one-way trips, or 0 if the other thread stopped answering.
  Span Serve(uint64_t duration_ns, const Turn& turn) const;
  Span Return(const Turn& turn) const;
};
