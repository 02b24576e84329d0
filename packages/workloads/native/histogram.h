// A histogram of durations with 64 buckets per power of two, so a bucket's midpoint is within 0.8% of its values.
#pragma once

#include <cstdint>
#include <vector>

class Histogram {
 public:
  void Add(uint64_t ns) {
    const int shift = ns < kSteps ? 0 : 57 - __builtin_clzll(ns);
    ++counts_[shift * kSteps + (ns >> shift)];
  }

  // Calls `visit(middle_ns, count)` for each bucket that holds something, shortest first.
  template <class Visit>
  void ForEach(Visit visit) const {
    for (uint64_t bucket = 0; bucket < counts_.size(); ++bucket) {
      const int shift = bucket < kSteps ? 0 : bucket / kSteps - 1;
      if (counts_[bucket] > 0)
        visit(((bucket - shift * kSteps) << shift) + (uint64_t{1} << shift) / 2, counts_[bucket]);
    }
  }

 private:
  static constexpr uint64_t kSteps = 64;
  std::vector<uint64_t> counts_ = std::vector<uint64_t>(kSteps * 59);
};
