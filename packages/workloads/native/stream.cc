#include "stream.h"

#include <algorithm>
#include <cstring>

namespace {

// Work between looks at the clock: short enough that threads stop together, long enough that looking costs nothing.
constexpr size_t kBlockDoubles = (512 << 10) / sizeof(double);
// Arrays that fit in a cache move many times faster.
constexpr size_t kRepeatedDoubles = (8 << 20) / sizeof(double);

// The sequence has no short period, so a loop that used a wrong offset cannot pass the check.
class Sequence {
 public:
  Sequence(size_t index, int which) : state_((index + which * 7919) * kStep) {}
  int Next() { return 1 + ((state_ += kStep) >> 22); }

 private:
  static constexpr uint32_t kStep = 0x9E3779B1;
  uint32_t state_;
};

// An element of `a` as a weighted sum of the three arrays' first values.
struct Outcome {
  double a, b, c, constant;
};

Outcome OutcomeAfter(Operation operation, uint64_t visits) {
  if (visits == 0 || operation == Operation::kLoad) return {1, 0, 0, 0};
  if (operation == Operation::kStore) return {0, 0, 0, kScalar};
  if (operation == Operation::kCopy) return {0, 1, 0, 0};
  if (operation == Operation::kScale) return {0, kScalar, 0, 0};
  if (operation == Operation::kAdd) return {0, 1, 1, 0};
  if (operation == Operation::kTriad) return {0, 1, kScalar, 0};
  return {1, 0, 0, kScalar * visits};
}

// Whether elements that were all visited equally often are right. Adds what loading them gives to `checksum`.
bool PartIsRight(const double* array, size_t begin, size_t end, Operation operation, uint64_t visits,
                 uint64_t& checksum) {
  const Outcome weight = OutcomeAfter(operation, visits);
  Sequence a(begin, 0), b(begin, 1), c(begin, 2);
  uint64_t differences = 0, sum = 0;
  for (size_t i = begin; i < end; ++i) {
    const int first = a.Next();
    const double expected = weight.a * first + weight.b * b.Next() + weight.c * c.Next() + weight.constant;
    uint64_t expected_bits, bits;
    std::memcpy(&expected_bits, &expected, sizeof bits);
    std::memcpy(&bits, array + i, sizeof bits);
    differences |= bits ^ expected_bits;
    sum += first;
  }
  checksum += visits * sum;
  return differences == 0;
}

}  // namespace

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

Span RunStream(Loop loop, size_t streams, const Arrays& arrays, uint64_t duration_ns, Progress& progress) {
  const size_t stride = arrays.count / streams;
  const bool small = arrays.count <= kBlockDoubles;
  size_t at = progress.elements % arrays.count / streams;
  Span span{NowNs(), 0, 0};
  do {
    const size_t count = std::min(stride - at, kBlockDoubles / streams);
    const size_t repeats = small ? kRepeatedDoubles / arrays.count : 1;
    progress.checksum += uint64_t(loop({arrays.a + at, arrays.b + at, arrays.c + at, stride, count, repeats}));
    span.work += count * streams * repeats;
    at = at + count == stride ? 0 : at + count;
    span.end_ns = NowNs();
  } while (span.end_ns - span.start_ns < duration_ns);
  progress.elements += span.work;
  return span;
}

bool ResultsAreRight(const LoopChoice& choice, const Arrays& arrays, const Progress& progress) {
  const size_t stride = arrays.count / choice.streams;
  const uint64_t passes = progress.elements / arrays.count;
  const size_t ahead = progress.elements % arrays.count / choice.streams;
  uint64_t checksum = 0;
  for (size_t start = 0; start < arrays.count; start += stride) {
    if (!PartIsRight(arrays.a, start, start + ahead, choice.operation, passes + 1, checksum)) return false;
    if (!PartIsRight(arrays.a, start + ahead, start + stride, choice.operation, passes, checksum)) return false;
  }
  return choice.operation != Operation::kLoad || checksum == progress.checksum;
}
