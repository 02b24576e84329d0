// What a kernel knows of the team that runs it. This base class is the turn of a thread that works alone.
#pragma once

#include <cstdint>

class Turn {
 public:
  virtual ~Turn() = default;

  // A job calls this once it is ready. It returns when the sample starts, or false if the sample was cancelled.
  virtual bool Begin() { return true; }

  // Ends the job's part in the sample, and returns once the counters have been read. Only a job with costly clean-up
  // needs to call it.
  virtual void EndAndHold() {}

  // A long loop asks this now and then, and gives up if it is true.
  virtual bool IsCancelled() const { return false; }

  // Threads share a CPU only if the team is oversubscribed. Yield() then lets each of the others run once.
  virtual bool SharesCpu() const { return false; }
  virtual void Yield() {}

  // The start of the sample's first thread, given this thread's own. Threads that count their time from there end
  // together, so one that started late does not run on alone.
  virtual uint64_t OriginNs(uint64_t start_ns) { return start_ns; }
};
