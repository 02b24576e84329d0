#include "pingpong.h"

namespace {

// The round trips on one line. The clock is read after each line.
constexpr uint64_t kTripsPerLine = 64;
constexpr uint64_t kTimeoutNs = 20'000'000'000;

// A pause instruction would add its own delay to a trip. After this many spins the other thread is not running at all,
// and a pause lets a hypervisor switch to it.
constexpr uint32_t kSpinsWithoutPause = 1 << 14;

// Returns the message, or 0 if none came.
uint64_t Await(const uint64_t* word, uint64_t message, uint64_t other_message, const Turn& turn) {
  uint64_t deadline_ns = 0;
  for (uint32_t spins = 1;; ++spins) {
    const uint64_t seen = __atomic_load_n(word, __ATOMIC_ACQUIRE);
    if (seen == message || seen == other_message) return seen;
    if (spins < kSpinsWithoutPause) continue;
    Relax();
    if (deadline_ns == 0) deadline_ns = NowNs() + kTimeoutNs;
    if (NowNs() > deadline_ns || turn.IsCancelled()) return 0;
  }
}

uint64_t* WordOf(const Rally& rally, uint64_t line) {
  return reinterpret_cast<uint64_t*>(rally.base + line % rally.lines * rally.spacing_bytes);
}

}  // namespace

Span Rally::Serve(uint64_t duration_ns, const Turn& turn) const {
  Span span{NowNs(), 0, 0};
  uint64_t line = 0;
  do {
    uint64_t* const word = WordOf(*this, line++);
    for (uint64_t trip = 0; trip < kTripsPerLine; ++trip) {
      __atomic_store_n(word, first_message + ++span.work, __ATOMIC_RELEASE);
      const uint64_t answer = first_message + ++span.work;
      if (Await(word, answer, answer, turn) == 0) return {span.start_ns, NowNs(), 0};
    }
    span.end_ns = NowNs();
  } while (span.end_ns - span.start_ns < duration_ns && !turn.IsCancelled());
  // No trip uses `first_message` itself, so it serves as the signal to stop.
  __atomic_store_n(WordOf(*this, line), first_message, __ATOMIC_RELEASE);
  return span;
}

Span Rally::Return(const Turn& turn) const {
  Span span{NowNs(), 0, 0};
  for (uint64_t line = 0;; ++line) {
    uint64_t* const word = WordOf(*this, line);
    for (uint64_t trip = 0; trip < kTripsPerLine; ++trip, span.work += 2) {
      const uint64_t seen = Await(word, first_message + span.work + 1, first_message, turn);
      if (seen <= first_message) return {span.start_ns, NowNs(), seen == 0 ? 0 : span.work};
      __atomic_store_n(word, seen + 1, __ATOMIC_RELEASE);
    }
  }
}
