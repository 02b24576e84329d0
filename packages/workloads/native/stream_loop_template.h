// The streaming loops, written once. Each isa_*.cc compiles them with its own instruction set and supplies an `Isa`:
// a `Vector` of doubles, its non-temporal `Stream` store, and the `Fence` that drains such stores.
//
// Everything here has internal linkage and calls no library code. The linker could otherwise keep an AVX-512 copy of a
// shared inline function and hand it to a processor that has only AVX.
#pragma once

#include "operations.h"

// AddressSanitizer checks the same accesses in a rolled loop, which compiles several times faster.
#ifdef __SANITIZE_ADDRESS__
#define UNROLL_FULLY _Pragma("GCC unroll 1")
#else
#define UNROLL_FULLY _Pragma("GCC unroll 32")
#endif

namespace {

// A prefetch to the L1 hides the L2's latency. One to the L2 needs no L1 fill buffer, so more lines can be in flight.
constexpr size_t kToL1Doubles = 512 / sizeof(double);
constexpr size_t kToL2Doubles = 2048 / sizeof(double);

// Many streams at the usual distance ask for more lines than the L1 has fill buffers.
constexpr size_t kNearDoubles = 256 / sizeof(double);

// A core with very many fill buffers, such as Zen 5, needs this much in flight. All the streams that it fetches share
// it.
constexpr size_t kFarDoubles = 6144 / sizeof(double);

// Hardware prefetchers stop at the end of a small page. One prefetch for each page starts its page walk early, and
// leaves them the rest. That pays most in a virtual machine, whose host may back huge pages with small ones.
constexpr size_t kPageBytes = 4096;
constexpr size_t kPagesAhead = 4;

// Enough independent sums to keep two four-cycle adders busy.
constexpr size_t kSums = 8;

// `step_start` is set for the first line of each step of `kStepBytes`. The loop fetches `kFetched` streams in all.
template <Prefetch kPrefetch, size_t kStepBytes, size_t kFetched>
[[gnu::always_inline]] inline void PrefetchAhead([[maybe_unused]] const double* at, [[maybe_unused]] bool step_start) {
  if constexpr (kPrefetch == Prefetch::kToL1) __builtin_prefetch(at + kToL1Doubles, 0, 3);
  if constexpr (kPrefetch == Prefetch::kToL2) __builtin_prefetch(at + kToL2Doubles, 0, 2);
  if constexpr (kPrefetch == Prefetch::kNear) __builtin_prefetch(at + kNearDoubles, 0, 3);
  if constexpr (kPrefetch == Prefetch::kFar) __builtin_prefetch(at + kFarDoubles / kFetched, 0, 3);
  // A line that is fetched with the non-temporal hint is not copied to the outer caches when it leaves the L1.
  if constexpr (kPrefetch == Prefetch::kNonTemporal) __builtin_prefetch(at + kToL1Doubles, 0, 0);
  if constexpr (kPrefetch == Prefetch::kPage) {
    const uintptr_t address = reinterpret_cast<uintptr_t>(at), within = address % kPageBytes;
    if (step_start && within < kStepBytes) {
      __builtin_prefetch(reinterpret_cast<const char*>(address - within + kPagesAhead * kPageBytes), 0, 2);
    }
  }
}

template <size_t kIndex>
constexpr Operation kOperationAt = std::get<kIndex>(kEntries).operation;

template <class Isa, size_t kIndex, bool kNonTemporal, size_t kStreams, Prefetch kPrefetch>
double RunLoop(const LoopRange& range) {
  using Vector = typename Isa::Vector;
  constexpr size_t kLanes = sizeof(Vector) / sizeof(double);
  // One stream is unrolled, for the caches. Several take turns line by line, which gives the most DRAM bandwidth.
  constexpr size_t kStep = (kStreams == 1 ? 8 : 1) * kLineDoubles;
  constexpr Stores kStores = kOperationAt<kIndex>.stores;
  constexpr bool kReadsB = kOperationAt<kIndex>.weights.b != 0, kReadsC = kOperationAt<kIndex>.weights.c != 0;
  constexpr size_t kFetched = kStreams * (!kNonTemporal + kReadsB + kReadsC);
  constexpr auto kExpression = std::get<kIndex>(kEntries).expression;
  struct Operands {
    Vector a, b, c, s;
  };

  const size_t stride = range.stride;
  const auto load = [](const double* at) { return *reinterpret_cast<const Vector*>(at); };
  const Vector scalar = Vector{} + kScalar;
  Vector sums[kSums] = {};
  // A local copy can stay in registers across the compiler barriers below.
  const LoopRange local = range;

  for (size_t repeat = local.repeats; repeat > 0; --repeat) {
    double* a = local.a;
    const double *b = local.b, *c = local.c;
    for (const double* const end = a + local.count; a != end; a += kStep, b += kStep, c += kStep) {
      UNROLL_FULLY
      for (size_t stream = 0; stream < kStreams; ++stream) {
        UNROLL_FULLY
        for (size_t element = 0; element < kStep; element += kLanes) {
          const size_t i = stream * stride + element;
          if (element % kLineDoubles == 0) {
            // Prefetching the target of a non-temporal store would cause the very read that the store avoids.
            if constexpr (!kNonTemporal)
              PrefetchAhead<kPrefetch, kStep * sizeof(double), kFetched>(a + i, element == 0);
            if constexpr (kReadsB) PrefetchAhead<kPrefetch, kStep * sizeof(double), kFetched>(b + i, element == 0);
            if constexpr (kReadsC) PrefetchAhead<kPrefetch, kStep * sizeof(double), kFetched>(c + i, element == 0);
          }
          // The compiler drops the loads that the expression does not use.
          const Vector value = kExpression(Operands{load(a + i), load(b + i), load(c + i), scalar});
          if constexpr (kStores == Stores::kNone) {
            sums[(stream * kStep + element) / kLanes % kSums] += value;
          } else if constexpr (kStores == Stores::kOneWordPerLine) {
            if (element % kLineDoubles == 0) a[i] = value[0];
          } else if constexpr (kNonTemporal) {
            Isa::Stream(a + i, value);
          } else {
            *reinterpret_cast<Vector*>(a + i) = value;
          }
          // Keeps the accesses in this order, and keeps the compiler from merging repeats or calling memcpy.
          asm volatile("" ::: "memory");
        }
      }
    }
  }
  if constexpr (kNonTemporal) Isa::Fence();
  if constexpr (kStores != Stores::kNone) return 0;

  Vector all = {};
  UNROLL_FULLY
  for (size_t i = 0; i < kSums; ++i) all += sums[i];
  double total = 0;
  for (size_t lane = 0; lane < kLanes; ++lane) total += all[lane];
  return total;
}

template <class Isa, size_t kIndex, bool kNonTemporal, size_t kStreams>
Loop WithPrefetch(const LoopChoice& choice) {
  if (choice.prefetch == Prefetch::kToL1) return RunLoop<Isa, kIndex, kNonTemporal, kStreams, Prefetch::kToL1>;
  if (choice.prefetch == Prefetch::kToL2) return RunLoop<Isa, kIndex, kNonTemporal, kStreams, Prefetch::kToL2>;
  if (choice.prefetch == Prefetch::kPage) return RunLoop<Isa, kIndex, kNonTemporal, kStreams, Prefetch::kPage>;
  if (choice.prefetch == Prefetch::kNear) {
    if constexpr (kStreams < 8)
      return nullptr;
    else
      return RunLoop<Isa, kIndex, kNonTemporal, kStreams, Prefetch::kNear>;
  }
  if (choice.prefetch == Prefetch::kNonTemporal) {
    if constexpr (kStreams != 2 && kStreams != 4)
      return nullptr;
    else
      return RunLoop<Isa, kIndex, kNonTemporal, kStreams, Prefetch::kNonTemporal>;
  }
  if (choice.prefetch == Prefetch::kFar) {
    if constexpr (kStreams > 2)
      return nullptr;
    else
      return RunLoop<Isa, kIndex, kNonTemporal, kStreams, Prefetch::kFar>;
  }
  return RunLoop<Isa, kIndex, kNonTemporal, kStreams, Prefetch::kNone>;
}

template <class Isa, size_t kIndex, bool kNonTemporal>
Loop WithStreams(const LoopChoice& choice) {
  if (choice.streams == 1) return WithPrefetch<Isa, kIndex, kNonTemporal, 1>(choice);
  if (choice.streams == 2) return WithPrefetch<Isa, kIndex, kNonTemporal, 2>(choice);
  if (choice.streams == 4) return WithPrefetch<Isa, kIndex, kNonTemporal, 4>(choice);
  if (choice.streams == 8) return WithPrefetch<Isa, kIndex, kNonTemporal, 8>(choice);
  return nullptr;
}

template <class Isa, size_t kIndex>
Loop WithStores(const LoopChoice& choice) {
  constexpr Operation kOperation = kOperationAt<kIndex>;
  static_assert(kOperation.weights.a == 0 || kOperation.weights.a == 1, "The weight of `a` must be 0 or 1");
  if constexpr (kOperation.stores == Stores::kAlsoNonTemporal) {
    if (choice.non_temporal) return WithStreams<Isa, kIndex, true>(choice);
  }
  if (choice.non_temporal) return nullptr;
  if constexpr (kOperation.stores == Stores::kOneWordPerLine) {
    // Only validation runs it, and validation uses the plainest loop.
    if (choice.streams != 1 || choice.prefetch != Prefetch::kNone) return nullptr;
    return RunLoop<Isa, kIndex, false, 1, Prefetch::kNone>;
  } else {
    return WithStreams<Isa, kIndex, false>(choice);
  }
}

template <class Isa, size_t kIndex = 0>
Loop FindLoop(const LoopChoice& choice) {
  if (choice.operation == kIndex) return WithStores<Isa, kIndex>(choice);
  if constexpr (kIndex + 1 < std::tuple_size_v<decltype(kEntries)>) return FindLoop<Isa, kIndex + 1>(choice);
  return nullptr;
}

}  // namespace
