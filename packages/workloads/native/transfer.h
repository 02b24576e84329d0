// Asynchronous transfers between a file that is open with O_DIRECT and a buffer. The device moves the data, not the
// CPU.
#pragma once

#include <cstdint>

#include "clock.h"
#include "histogram.h"
#include "turn.h"

enum class Engine { kUring, kAio };

struct Transfer {
  Engine engine;
  int fd;
  bool to_host;
  // One block for each of `depth` requests in flight.
  char* buffer;
  uint64_t block_bytes;
  uint64_t depth;
  // Each round takes every block of the file once, in order or shuffled.
  uint64_t file_blocks;
  bool shuffled;
  uint64_t position;
  // No request starts after this time, or beyond this number.
  uint64_t duration_ns;
  uint64_t most_blocks;
  // Whether io_uring may pin the buffer for the long term, which makes Linux migrate it out of ZONE_MOVABLE.
  bool may_register;
};

struct TransferStatus {
  int error;  // 0 or a negative errno.
  bool is_registered;
};

// The queue is set up before the turn begins, and taken down after it has ended. The span's work is in blocks.
TransferStatus RunTransfer(const Transfer& transfer, Span& span, Histogram& latencies, Turn& turn);

// Returns 0 if this process may use the engine, or a negative errno.
int ProbeEngine(Engine engine);

// Fills a buffer with bytes that no drive can compress.
void Scramble(char* buffer, uint64_t bytes);
