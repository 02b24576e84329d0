// Requests in flight through io_uring. The system calls are made directly, so that the build needs no liburing.
#pragma once

#include <linux/io_uring.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <sys/uio.h>
#include <unistd.h>

#include <cerrno>
#include <vector>

#include "transfer.h"

class UringQueue {
 public:
  explicit UringQueue(const Transfer& transfer) : transfer_(transfer) {}
  UringQueue(const UringQueue&) = delete;
  ~UringQueue() {
    // Closing frees the pinned pages only later, and until then they would count against the next queue's limit.
    if (pinned_) syscall(SYS_io_uring_register, fd_, IORING_UNREGISTER_BUFFERS, nullptr, 0);
    for (const iovec& mapping : mappings_) munmap(mapping.iov_base, mapping.iov_len);
    if (fd_ >= 0) close(fd_);
  }

  int Open() {
    for (const unsigned flags : {kCompletesOnDemand, 0u}) {
      ring_ = {};
      ring_.flags = flags;
      fd_ = syscall(SYS_io_uring_setup, unsigned(transfer_.depth), &ring_);
      if (fd_ >= 0 || errno != EINVAL) break;
    }
    if (fd_ < 0) return -errno;
    submissions_ = Map(ring_.sq_off.array + ring_.sq_entries * sizeof(unsigned), IORING_OFF_SQ_RING);
    completions_ = Map(ring_.cq_off.cqes + ring_.cq_entries * sizeof(io_uring_cqe), IORING_OFF_CQ_RING);
    entries_ = reinterpret_cast<io_uring_sqe*>(Map(ring_.sq_entries * sizeof(io_uring_sqe), IORING_OFF_SQES));
    if (!submissions_ || !completions_ || !entries_) return -ENOMEM;
    for (uint64_t slot = 0; slot < transfer_.depth; ++slot) {
      blocks_.push_back({transfer_.buffer + slot * transfer_.block_bytes, transfer_.block_bytes});
    }
    // Pinning the buffer once saves pinning it for each request. `ulimit -l` may forbid it, which only costs time.
    const iovec whole{transfer_.buffer, transfer_.depth * transfer_.block_bytes};
    pinned_ = transfer_.may_register && syscall(SYS_io_uring_register, fd_, IORING_REGISTER_BUFFERS, &whole, 1) == 0;
    return 0;
  }

  bool IsRegistered() const { return pinned_; }

  int Submit(uint64_t slot, uint64_t offset) {
    unsigned* const tail = Word(submissions_, ring_.sq_off.tail);
    const unsigned index = *tail & (ring_.sq_entries - 1);
    io_uring_sqe& entry = entries_[index] = {};
    if (pinned_) {
      entry.opcode = transfer_.to_host ? IORING_OP_READ_FIXED : IORING_OP_WRITE_FIXED;
      entry.addr = reinterpret_cast<uintptr_t>(blocks_[slot].iov_base);
      entry.len = transfer_.block_bytes;
    } else {
      entry.opcode = transfer_.to_host ? IORING_OP_READV : IORING_OP_WRITEV;
      entry.addr = reinterpret_cast<uintptr_t>(&blocks_[slot]);
      entry.len = 1;
    }
    entry.fd = transfer_.fd;
    entry.off = offset;
    entry.user_data = slot;
    Word(submissions_, ring_.sq_off.array)[index] = index;
    __atomic_store_n(tail, *tail + 1, __ATOMIC_RELEASE);
    return syscall(SYS_io_uring_enter, fd_, 1, 0, 0, nullptr, 0L) < 0 ? -errno : 0;
  }

  // Waits for at least one request, and calls `done(slot, bytes or negative errno)` for each that has ended.
  template <class Done>
  int Reap(Done done) {
    unsigned *const head = Word(completions_, ring_.cq_off.head), *const tail = Word(completions_, ring_.cq_off.tail);
    const auto is_empty = [&] { return *head == __atomic_load_n(tail, __ATOMIC_ACQUIRE); };
    const unsigned* const flags = Word(submissions_, ring_.sq_off.flags);
    const uint64_t deadline_ns = is_empty() ? NowNs() + kPollNs : 0;
    while (is_empty() && !(__atomic_load_n(flags, __ATOMIC_ACQUIRE) & kHasCompletions) && NowNs() < deadline_ns)
      Relax();
    if (is_empty() && syscall(SYS_io_uring_enter, fd_, 0, 1, IORING_ENTER_GETEVENTS, nullptr, 0L) < 0 &&
        errno != EINTR) {
      return -errno;
    }
    const auto* const results = reinterpret_cast<const io_uring_cqe*>(completions_ + ring_.cq_off.cqes);
    for (const unsigned end = __atomic_load_n(tail, __ATOMIC_ACQUIRE); *head != end;) {
      const io_uring_cqe& result = results[*head & (ring_.cq_entries - 1)];
      done(result.user_data, result.res);
      __atomic_store_n(head, *head + 1, __ATOMIC_RELEASE);
    }
    return 0;
  }

 private:
  // COOP_TASKRUN, TASKRUN_FLAG, SINGLE_ISSUER and DEFER_TASKRUN, by number because older headers lack them. From Linux
  // 6.1 on, a completion then raises IORING_SQ_TASKRUN and does not interrupt this thread.
  static constexpr unsigned kCompletesOnDemand = 0x3300;
  static constexpr unsigned kHasCompletions = 4;
  // The thread has a CPU to itself, so it polls for a while. Waking from sleep would add to every request's time.
  static constexpr uint64_t kPollNs = 200'000;

  static unsigned* Word(char* ring, unsigned offset) { return reinterpret_cast<unsigned*>(ring + offset); }

  char* Map(size_t bytes, off_t part) {
    void* const start = mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_POPULATE, fd_, part);
    if (start == MAP_FAILED) return nullptr;
    mappings_.push_back({start, bytes});
    return static_cast<char*>(start);
  }

  const Transfer& transfer_;
  int fd_ = -1;
  bool pinned_ = false;
  io_uring_params ring_{};
  char *submissions_ = nullptr, *completions_ = nullptr;
  io_uring_sqe* entries_ = nullptr;
  std::vector<iovec> mappings_, blocks_;
};
