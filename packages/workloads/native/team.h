// Pinned threads that park between samples.
#pragma once

#include <semaphore.h>

#include <atomic>
#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "turn.h"

// The values of the word through which JavaScript starts and cancels a sample. src/workers/gate.ts has the same.
enum GateState : int32_t { kClosed, kOpen, kDismissed };

class Semaphore {
 public:
  Semaphore() { sem_init(&semaphore_, 0, 0); }
  Semaphore(const Semaphore&) = delete;
  ~Semaphore() { sem_destroy(&semaphore_); }

  void Post() { sem_post(&semaphore_); }
  void Wait();
  // Returns false if the time ran out.
  bool WaitFor(uint64_t ns);

 private:
  sem_t semaphore_;
};

// One thread waits for many others, and only the last of them wakes it.
class Latch {
 public:
  void Reset(size_t count) { left_ = count, is_done_ = count == 0; }
  void CountDown() {
    if (--left_ == 0) done_.Post();
  }
  bool WaitFor(uint64_t ns) { return is_done_ = is_done_ || done_.WaitFor(ns); }

 private:
  std::atomic<size_t> left_{0};
  bool is_done_ = true;
  Semaphore done_;
};

// Only the thread that made a team may call it.
class Team {
 public:
  struct Assignment {
    size_t thread;
    std::function<void(Turn&)> job;
  };

  struct Report {
    // The CPU that the thread was on when its job began, and when it ended.
    int first_cpu, last_cpu;
    // Empty unless the job threw.
    std::string failure;
  };

  // Every thread of a sample passes these in order.
  enum class Phase { kReady, kEnded };

  static constexpr size_t kMostCpus = 1 << 16;

  Team();
  Team(const Team&) = delete;
  // Cancels the sample, if there is one, and joins the threads.
  ~Team();

  // Starts a thread. Returns 0 or a negative errno.
  int Add(size_t cpu);
  size_t size() const { return members_.size(); }
  // The id that Linux gave a thread, or a negative errno if it could not be pinned.
  int ThreadId(size_t thread);

  // Wakes the threads, which prepare their jobs and wait for `gate` to leave kClosed. Each thread takes at most one
  // job. `gate` must stay valid until Collect() returns.
  void Assign(std::vector<Assignment> assignments, const int32_t* gate);
  bool IsBusy() const { return !working_.empty(); }
  // Returns false if the time ran out first.
  bool Await(Phase phase, uint64_t ns);
  // Waits until all threads have parked again. The reports are in the order of the assignments.
  std::vector<Report> Collect();

 private:
  class Member;

  GateState State() const;

  std::vector<std::unique_ptr<Member>> members_;
  std::vector<Member*> working_;
  // Running threads read these two, so they have a cache line that nothing writes during a sample.
  alignas(128) const int32_t* gate_ = nullptr;
  std::atomic<bool> is_closing_{false};
  alignas(128) Latch ready_;
  Latch ended_, parked_;
  std::atomic<uint64_t> origin_ns_{0};
  std::atomic<size_t> holders_{0};
  Semaphore dismissal_;
};
