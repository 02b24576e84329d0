// A core's write-combining buffers, which gather non-temporal stores so that each line is written once.
#pragma once

#include "caches.h"

class WriteCombiner {
 public:
  WriteCombiner(Caches& caches, unsigned socket) : caches_(caches), socket_(socket) {}

  // The bytes must lie within the line.
  void Store(Line line, unsigned offset, unsigned bytes) {
    unsigned index = 0;
    while (index < open_ && buffers_[index].line != line) index++;
    if (index == open_) {
      if (open_ == kBuffers) Flush(0);
      index = open_++;
      buffers_[index] = {line, 0};
    }
    buffers_[index].byte_mask |= kFull >> (kLineBytes - bytes) << offset;
    if (buffers_[index].byte_mask == kFull) Flush(index);
  }

  void Drain() {
    while (open_ > 0) Flush(open_ - 1);
  }

 private:
  static constexpr unsigned kBuffers = 10;
  static constexpr uint64_t kFull = ~uint64_t{0};

  struct Buffer {
    Line line;
    uint64_t byte_mask;
  };

  void Flush(unsigned index) {
    caches_.WriteAround(socket_, buffers_[index].line);
    for (open_--; index < open_; index++) buffers_[index] = buffers_[index + 1];
  }

  Caches& caches_;
  const unsigned socket_;
  // The oldest buffer is first.
  Buffer buffers_[kBuffers];
  unsigned open_ = 0;
};
