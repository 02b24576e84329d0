// Requests in flight through Linux AIO (io_submit), the fallback for io_uring.
#pragma once

#include <linux/aio_abi.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <cerrno>
#include <vector>

#include "transfer.h"

class AioQueue {
 public:
  explicit AioQueue(const Transfer& transfer)
      : transfer_(transfer), requests_(transfer.depth), events_(transfer.depth) {}
  AioQueue(const AioQueue&) = delete;
  ~AioQueue() {
    if (context_ != 0) syscall(SYS_io_destroy, context_);
  }

  int Open() { return syscall(SYS_io_setup, unsigned(transfer_.depth), &context_) == 0 ? 0 : -errno; }

  bool IsRegistered() const { return false; }

  int Submit(uint64_t slot, uint64_t offset) {
    iocb* request = &requests_[slot];
    request->aio_data = slot;
    request->aio_lio_opcode = transfer_.to_host ? IOCB_CMD_PREAD : IOCB_CMD_PWRITE;
    request->aio_fildes = transfer_.fd;
    request->aio_buf = reinterpret_cast<uintptr_t>(transfer_.buffer + slot * transfer_.block_bytes);
    request->aio_nbytes = transfer_.block_bytes;
    request->aio_offset = offset;
    return syscall(SYS_io_submit, context_, 1L, &request) == 1 ? 0 : -errno;
  }

  // Waits for at least one request, and calls `done(slot, bytes or negative errno)` for each that has ended.
  template <class Done>
  int Reap(Done done) {
    const long count = syscall(SYS_io_getevents, context_, 1L, long(events_.size()), events_.data(), nullptr);
    if (count < 0) return errno == EINTR ? 0 : -errno;
    for (long i = 0; i < count; ++i) done(events_[i].data, events_[i].res);
    return 0;
  }

 private:
  const Transfer& transfer_;
  aio_context_t context_ = 0;
  std::vector<iocb> requests_;
  std::vector<io_event> events_;
};
