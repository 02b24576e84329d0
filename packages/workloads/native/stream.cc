#include "stream.h"

#include <algorithm>
#include <cstring>

#include "operations.h"
#include "shuffle.h"

namespace {

// The work between clock readings. A reading drains the loads and stores in flight, so a fast thread doubles its block
// until the block hides that cost. It stays short enough that threads stop together.
constexpr size_t kFirstBlockDoubles = (512 << 10) / sizeof(double);
constexpr uint64_t kShortestBlockNs = 100'000;
// Arrays that fit in a cache move many times faster, so they are repeated up to this much work between readings.
constexpr size_t kLongestBlockDoubles = (8 << 20) / sizeof(double);

// The sequence has no short period, so a loop that used a wrong offset cannot pass the check.
class Sequence {
 public:
  Sequence(size_t index, int which) : state_((index + which * 7919) * kStep) {}
  int Next() { return 1 + ((state_ += kStep) >> 22); }

 private:
  static constexpr uint32_t kStep = 0x9E3779B1;
  uint32_t state_;
};

// The weights of the arrays' initial values in an element of `a` that has been visited this often.
Weights WeightsAfter(const Weights& once, uint64_t visits) {
  if (visits == 0) return {1, 0, 0, 0};
  const double times = once.a == 0 ? 1 : visits;
  return {once.a, times * once.b, times * once.c, times * once.constant};
}

// Whether elements that were all visited equally often are right. Adds what loading them gives to `checksum`.
[[gnu::always_inline]] inline bool ComparePart(const double* array, size_t begin, size_t end,
                                               const Operation& operation, uint64_t visits, uint64_t& checksum) {
  const Weights weight = WeightsAfter(operation.weights, visits);
  const bool one_word = operation.stores == Stores::kOneWordPerLine;
  Sequence a(begin, 0), b(begin, 1), c(begin, 2);
  uint64_t differences = 0, sum = 0;
  for (size_t i = begin; i < end; ++i) {
    const int first = a.Next();
    const double result = weight.a * first + weight.b * b.Next() + weight.c * c.Next() + weight.constant;
    const double expected = one_word && i % kLineDoubles != 0 ? first : result;
    uint64_t expected_bits, bits;
    std::memcpy(&expected_bits, &expected, sizeof bits);
    std::memcpy(&bits, array + i, sizeof bits);
    differences |= bits ^ expected_bits;
    sum += first;
  }
  checksum += visits * sum;
  return differences == 0;
}

// With SSE2 alone the check would be twice as slow as memory.
#if defined(__x86_64__)
template <class... Operands>
[[gnu::target("avx2")]] bool ComparePartWithAvx2(Operands&&... operands) {
  return ComparePart(operands...);
}
#endif

template <class... Operands>
bool PartIsRight(Operands&&... operands) {
#if defined(__x86_64__)
  if (__builtin_cpu_supports("avx2")) return ComparePartWithAvx2(operands...);
#endif
  return ComparePart(operands...);
}

// Waits for each burst's turn.
class Pacer {
 public:
  Pacer(const Pace& pace, uint64_t start_ns, uint64_t end_ns) : pace_(pace), turn_ns_(start_ns), end_ns_(end_ns) {}

  // Returns the time.
  uint64_t Wait() {
    uint64_t now = NowNs();
    if (pace_.period_ns == 0) return now;
    // A thread that was held up must not make up for it with one long burst.
    turn_ns_ = std::max(turn_ns_ + pace_.period_ns, now - std::min(now, kMostTurnsBehind * pace_.period_ns));
    // Threads start together, so without a random delay within each turn all their bursts would coincide.
    const uint64_t due =
        std::min(end_ns_, turn_ns_ + Hash(turn_ns_ + reinterpret_cast<uintptr_t>(this)) % pace_.period_ns);
    for (; now < due; now = NowNs()) Relax();
    return now;
  }

 private:
  static constexpr uint64_t kMostTurnsBehind = 16;
  const Pace pace_;
  uint64_t turn_ns_;
  const uint64_t end_ns_;
};

}  // namespace

const std::vector<Operation>& Operations() {
  // Never destroyed: a thread may still be checking its results while the process exits.
  static const auto* const operations =
      std::apply([](auto... entries) { return new std::vector<Operation>{entries.operation...}; }, kEntries);
  return *operations;
}

std::vector<InstructionSet> SupportedInstructionSets() {
  std::vector<InstructionSet> sets;
#if defined(__x86_64__)
  if (__builtin_cpu_supports("avx512f")) sets.push_back({"avx512", FindAvx512Loop});
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) sets.push_back({"avx2", FindAvx2Loop});
  if (__builtin_cpu_supports("avx")) sets.push_back({"avx", FindAvxLoop});
  sets.push_back({"sse2", FindSse2Loop});
#elif defined(__aarch64__)
  sets.push_back({"neon", FindNeonLoop});
#endif
  return sets;
}

void FillArray(double* array, size_t count, int which) {
  Sequence values(0, which);
  for (size_t i = 0; i < count; ++i) array[i] = values.Next();
}

Span RunStream(Loop loop, size_t streams, const Arrays& arrays, const Limit& limit, const Pace& pace,
               Progress& progress, Turn& turn) {
  const size_t stride = arrays.count / streams;
  const bool paced = pace.period_ns > 0;
  size_t at = progress.elements % arrays.count / streams;
  Span span{NowNs(), 0, 0};
  const uint64_t end_ns = turn.OriginNs(span.start_ns) + limit.duration_ns;
  // Threads that share a CPU take turns pass by pass, so their working set is still that of all their arrays.
  const bool runs_freely = !paced && !turn.SharesCpu();
  Pacer pacer(pace, span.start_ns, end_ns);
  span.end_ns = span.start_ns;
  for (uint64_t block = paced ? pace.burst_elements : kFirstBlockDoubles;;) {
    const uint64_t left = limit.elements - span.work, block_start_ns = span.end_ns;
    const size_t count = std::min(stride - at, std::min(left, block) / streams);
    const size_t repeats = count == stride && runs_freely ? std::min(left, kLongestBlockDoubles) / arrays.count : 1;
    progress.checksum += uint64_t(loop({arrays.a + at, arrays.b + at, arrays.c + at, stride, count, repeats}));
    span.work += count * streams * repeats;
    at = at + count == stride ? 0 : at + count;
    span.end_ns = pacer.Wait();
    if (span.end_ns >= end_ns || span.work >= limit.elements || turn.IsCancelled()) break;
    if (runs_freely && count * streams == block && span.end_ns - block_start_ns < kShortestBlockNs)
      block = std::min(2 * block, kLongestBlockDoubles);
    if (at == 0) turn.Yield();
  }
  progress.elements += span.work;
  return span;
}

bool ResultsAreRight(const LoopChoice& choice, const Arrays& arrays, const Progress& progress) {
  const Operation operation = Operations().at(choice.operation);
  const size_t stride = arrays.count / choice.streams;
  const uint64_t passes = progress.elements / arrays.count;
  const size_t ahead = progress.elements % arrays.count / choice.streams;
  uint64_t checksum = 0;
  for (size_t start = 0; start < arrays.count; start += stride) {
    if (!PartIsRight(arrays.a, start, start + ahead, operation, passes + 1, checksum)) return false;
    if (!PartIsRight(arrays.a, start + ahead, start + stride, operation, passes, checksum)) return false;
  }
  return operation.stores != Stores::kNone || checksum == progress.checksum;
}
