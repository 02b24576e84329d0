// The streaming loops, written once. Each isa_*.cc compiles them with its own instruction set and supplies an `Isa`:
// a `Vector` of doubles, its non-temporal `Stream` store, and the `Fence` that drains such stores.
//
// Everything here has internal linkage and uses no library code. The linker could otherwise keep an AVX-512 copy of a
// shared inline function and hand it to a processor that has only AVX.
#pragma once

#include "stream_loop.h"

namespace {

// A near prefetch hides the L2's latency. A far one needs no L1 fill buffer, so more lines can be on their way.
constexpr size_t kToL1Doubles = 512 / sizeof(double);
constexpr size_t kToL2Doubles = 2048 / sizeof(double);

// Hardware prefetchers stop at the end of a small page. One prefetch for each page starts its page walk early, and
// leaves them the rest. That pays most in a virtual machine, whose host may back huge pages with small ones.
constexpr size_t kPageBytes = 4096;
constexpr size_t kPagesAhead = 4;

// Enough independent sums to keep two four-cycle adders busy.
constexpr size_t kSums = 8;

// `step_start` is set for the first line of each step of `kStepBytes`.
template <Prefetch kPrefetch, size_t kStepBytes>
[[gnu::always_inline]] inline void PrefetchAhead([[maybe_unused]] const double* at, [[maybe_unused]] bool step_start) {
  if constexpr (kPrefetch == Prefetch::kToL1) __builtin_prefetch(at + kToL1Doubles, 0, 3);
  if constexpr (kPrefetch == Prefetch::kToL2) __builtin_prefetch(at + kToL2Doubles, 0, 2);
  if constexpr (kPrefetch == Prefetch::kPage) {
    const uintptr_t address = reinterpret_cast<uintptr_t>(at), within = address % kPageBytes;
    if (step_start && within < kStepBytes) {
      __builtin_prefetch(reinterpret_cast<const char*>(address - within + kPagesAhead * kPageBytes), 0, 2);
    }
  }
}

template <class Isa, Operation kOperation, bool kNonTemporal, size_t kStreams, Prefetch kPrefetch>
double RunLoop(const LoopRange& range) {
  using Vector = typename Isa::Vector;
  constexpr size_t kLanes = sizeof(Vector) / sizeof(double);
  // One stream is unrolled, for the caches. Several take turns line by line, which memory likes best.
  constexpr size_t kStep = (kStreams == 1 ? 8 : 1) * kLineDoubles;
  constexpr bool kReadsC =
      kOperation == Operation::kAdd || kOperation == Operation::kTriad || kOperation == Operation::kAccumulateTwo;
  constexpr bool kReadsB = kReadsC || kOperation == Operation::kCopy || kOperation == Operation::kScale ||
                           kOperation == Operation::kAccumulate;

  const size_t stride = range.stride;
  const auto load = [](const double* at) { return *reinterpret_cast<const Vector*>(at); };
  const Vector scalar = Vector{} + kScalar;
  Vector sums[kSums] = {};
  const LoopRange own = range;

  for (size_t repeat = own.repeats; repeat > 0; --repeat) {
    double* a = own.a;
    const double *b = own.b, *c = own.c;
    for (const double* const end = a + own.count; a != end; a += kStep, b += kStep, c += kStep) {
#pragma GCC unroll 8
      for (size_t stream = 0; stream < kStreams; ++stream) {
#pragma GCC unroll 32
        for (size_t element = 0; element < kStep; element += kLanes) {
          const size_t i = stream * stride + element;
          if (element % kLineDoubles == 0) {
            // Prefetching the target of a non-temporal store would cause the very read that the store avoids.
            if constexpr (!kNonTemporal) PrefetchAhead<kPrefetch, kStep * sizeof(double)>(a + i, element == 0);
            if constexpr (kReadsB) PrefetchAhead<kPrefetch, kStep * sizeof(double)>(b + i, element == 0);
            if constexpr (kReadsC) PrefetchAhead<kPrefetch, kStep * sizeof(double)>(c + i, element == 0);
          }
          if constexpr (kOperation == Operation::kLoad) {
            sums[(stream * kStep + element) / kLanes % kSums] += load(a + i);
          } else if constexpr (kOperation == Operation::kStoreWord) {
            if (element % kLineDoubles == 0) a[i] = kScalar;
          } else {
            Vector value = scalar;
            if constexpr (kOperation == Operation::kCopy) value = load(b + i);
            if constexpr (kOperation == Operation::kScale) value = scalar * load(b + i);
            if constexpr (kOperation == Operation::kAdd) value = load(b + i) + load(c + i);
            if constexpr (kOperation == Operation::kTriad) value = load(b + i) + scalar * load(c + i);
            if constexpr (kOperation == Operation::kUpdate) value = load(a + i) + scalar;
            if constexpr (kOperation == Operation::kAccumulate) value = load(a + i) + load(b + i);
            if constexpr (kOperation == Operation::kAccumulateTwo) value = load(a + i) + load(b + i) + load(c + i);
            if constexpr (kNonTemporal) {
              Isa::Stream(a + i, value);
            } else {
              *reinterpret_cast<Vector*>(a + i) = value;
            }
          }
          // Keeps the accesses in this order, and keeps the compiler from merging repeats or calling memcpy.
          asm volatile("" ::: "memory");
        }
      }
    }
  }
  if constexpr (kNonTemporal) Isa::Fence();
  if constexpr (kOperation != Operation::kLoad) return 0;

  Vector all = {};
#pragma GCC unroll 8
  for (size_t i = 0; i < kSums; ++i) all += sums[i];
  double total = 0;
  for (size_t lane = 0; lane < kLanes; ++lane) total += all[lane];
  return total;
}

template <class Isa, Operation kOperation, bool kNonTemporal, size_t kStreams>
Loop WithPrefetch(const LoopChoice& choice) {
  if (choice.prefetch == Prefetch::kToL1) return RunLoop<Isa, kOperation, kNonTemporal, kStreams, Prefetch::kToL1>;
  if (choice.prefetch == Prefetch::kToL2) return RunLoop<Isa, kOperation, kNonTemporal, kStreams, Prefetch::kToL2>;
  if (choice.prefetch == Prefetch::kPage) return RunLoop<Isa, kOperation, kNonTemporal, kStreams, Prefetch::kPage>;
  return RunLoop<Isa, kOperation, kNonTemporal, kStreams, Prefetch::kNone>;
}

template <class Isa, Operation kOperation, bool kNonTemporal = false>
Loop WithStreams(const LoopChoice& choice) {
  if (choice.non_temporal != kNonTemporal) return nullptr;
  if (choice.streams == 1) return WithPrefetch<Isa, kOperation, kNonTemporal, 1>(choice);
  if (choice.streams == 2) return WithPrefetch<Isa, kOperation, kNonTemporal, 2>(choice);
  if (choice.streams == 4) return WithPrefetch<Isa, kOperation, kNonTemporal, 4>(choice);
  if (choice.streams == 8) return WithPrefetch<Isa, kOperation, kNonTemporal, 8>(choice);
  return nullptr;
}

template <class Isa, Operation kOperation>
Loop WithEitherStore(const LoopChoice& choice) {
  return choice.non_temporal ? WithStreams<Isa, kOperation, true>(choice) : WithStreams<Isa, kOperation>(choice);
}

template <class Isa>
Loop FindLoop(const LoopChoice& choice) {
  switch (choice.operation) {
    case Operation::kLoad:
      return WithStreams<Isa, Operation::kLoad>(choice);
    case Operation::kStore:
      return WithEitherStore<Isa, Operation::kStore>(choice);
    case Operation::kCopy:
      return WithEitherStore<Isa, Operation::kCopy>(choice);
    case Operation::kScale:
      return WithStreams<Isa, Operation::kScale>(choice);
    case Operation::kAdd:
      return WithStreams<Isa, Operation::kAdd>(choice);
    case Operation::kTriad:
      return WithEitherStore<Isa, Operation::kTriad>(choice);
    case Operation::kUpdate:
      return WithStreams<Isa, Operation::kUpdate>(choice);
    case Operation::kStoreWord:
      // Only validation runs it, and that takes the plainest loop.
      if (choice.non_temporal || choice.streams != 1 || choice.prefetch != Prefetch::kNone) return nullptr;
      return RunLoop<Isa, Operation::kStoreWord, false, 1, Prefetch::kNone>;
    case Operation::kAccumulate:
      return WithStreams<Isa, Operation::kAccumulate>(choice);
    case Operation::kAccumulateTwo:
      return WithStreams<Isa, Operation::kAccumulateTwo>(choice);
  }
  return nullptr;
}

}  // namespace
