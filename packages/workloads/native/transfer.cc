#include "transfer.h"

#include <numeric>

#include "aio_queue.h"
#include "shuffle.h"

// Headers from before Linux 5.1 lack io_uring.
#if __has_include(<linux/io_uring.h>) && defined(SYS_io_uring_setup)
#include "uring_queue.h"
#else
struct UringQueue : AioQueue {
  using AioQueue::AioQueue;
  int Open() { return -ENOSYS; }
};
#endif

namespace {

uint64_t OffsetAt(const Transfer& transfer, uint64_t position) {
  const uint64_t step = position % transfer.file_blocks;
  return (transfer.shuffled ? Shuffle(step, transfer.file_blocks, Hash(1)) : step) * transfer.block_bytes;
}

// Requests go to the kernel one by one. It would merge neighbours in a batch, and the device would idle while one
// forms.
template <class Queue>
int MoveBlocks(Queue& queue, const Transfer& transfer, Span& span, Histogram& latencies, const Turn& turn) {
  int error = 0;
  std::vector<uint64_t> started_ns(transfer.depth), free_slots(transfer.depth);
  std::iota(free_slots.begin(), free_slots.end(), 0);
  const auto done = [&](uint64_t slot, int64_t result) {
    span.end_ns = NowNs();
    latencies.Add(span.end_ns - started_ns[slot]);
    free_slots.push_back(slot);
    // A short read means the end of the file, and a short write a full disk.
    const int shortfall = transfer.to_host ? -ENODATA : -ENOSPC;
    if (error == 0 && uint64_t(result) != transfer.block_bytes) error = result < 0 ? result : shortfall;
  };
  span.start_ns = span.end_ns = NowNs();
  for (span.work = 0;;) {
    while (error == 0 && !free_slots.empty() && span.work < transfer.most_blocks &&
           span.end_ns - span.start_ns <= transfer.duration_ns && !turn.IsCancelled()) {
      const uint64_t slot = free_slots.back();
      started_ns[slot] = NowNs();
      error = queue.Submit(slot, OffsetAt(transfer, transfer.position + span.work));
      if (error != 0) break;
      free_slots.pop_back();
      ++span.work;
    }
    // Even after an error, the device must be done with the buffer before anything else uses it.
    if (free_slots.size() == transfer.depth) return error;
    if (const int failure = queue.Reap(done)) return failure;
  }
}

template <class Queue>
TransferStatus Run(const Transfer& transfer, Span& span, Histogram& latencies, Turn& turn) {
  Queue queue(transfer);
  int error = queue.Open();
  if (turn.Begin() && error == 0) error = MoveBlocks(queue, transfer, span, latencies, turn);
  turn.EndAndHold();
  return {error, queue.IsRegistered()};
}

}  // namespace

TransferStatus RunTransfer(const Transfer& transfer, Span& span, Histogram& latencies, Turn& turn) {
  return (transfer.engine == Engine::kUring ? Run<UringQueue> : Run<AioQueue>)(transfer, span, latencies, turn);
}

int ProbeEngine(Engine engine) {
  Span span;
  Histogram latencies;
  Turn alone;
  return RunTransfer({engine, -1, true, nullptr, 0, 1, 1, false, 0, 0, 0, false}, span, latencies, alone).error;
}

void Scramble(char* buffer, uint64_t bytes) {
  for (uint64_t i = 0; i < bytes / sizeof(uint64_t); ++i) reinterpret_cast<uint64_t*>(buffer)[i] = Hash(i + 1);
}
