#include "chase.h"

#include <algorithm>

#include "stream_loop.h"

namespace {

// At one nanosecond a load, a look at the clock this often costs under 0.1%.
constexpr uint64_t kLongestBatch = 1 << 16;
constexpr uint64_t kShortestBatch = 1 << 10;
constexpr uint64_t kBatchNs = 100'000;

uint64_t Hash(uint64_t value) {
  value = (value ^ (value >> 31)) * 0x9E3779B97F4A7C15;
  value = (value ^ (value >> 29)) * 0xD6E8FEB86659FD93;
  return value ^ (value >> 32);
}

// A keyed permutation of 0..size-1. Each step is one-to-one on numbers of `bits` bits, and a result that is out of
// range goes round again, which keeps it one-to-one on the range.
uint64_t Shuffle(uint64_t index, uint64_t size, uint64_t key) {
  if (size < 2) return index;
  const int bits = 64 - __builtin_clzll(size - 1);
  const uint64_t mask = (uint64_t{1} << bits) - 1;
  do {
    for (int round = 0; round < 4; ++round) {
      index = (index * 0x9E3779B97F4A7C15 + (key >> (8 * round))) & mask;
      index ^= index >> ((bits + 1) / 2);
    }
  } while (index >= size);
  return index;
}

// The group that every lap visits at this step.
uint64_t GroupAt(const Cycle& cycle, uint64_t step) {
  const uint64_t groups = cycle.lines / cycle.laps, window_groups = cycle.window_lines / cycle.laps;
  // A last, partial window keeps its place.
  const uint64_t whole_windows = groups / window_groups, turn = step / window_groups;
  const uint64_t window = turn < whole_windows ? Shuffle(turn, whole_windows, Hash(~cycle.seed)) : turn;
  const uint64_t first = window * window_groups, key = Hash(Hash(cycle.seed + 1) + window);
  return first + Shuffle(step % window_groups, std::min(window_groups, groups - first), key);
}

// Which line a lap takes varies from group to group, so that every lap uses all the cache's sets.
char* LineOf(const Cycle& cycle, uint64_t group, uint64_t lap) {
  return cycle.base + (group * cycle.laps + ((lap + Hash(group + 1)) & (cycle.laps - 1))) * kLineBytes;
}

char* LineAt(const Cycle& cycle, uint64_t position) {
  const uint64_t groups = cycle.lines / cycle.laps;
  return LineOf(cycle, GroupAt(cycle, position % groups), position / groups);
}

}  // namespace

void Cycle::Link() const {
  const uint64_t groups = lines / laps;
  uint64_t group = GroupAt(*this, 0);
  for (uint64_t step = 1; step <= groups; ++step) {
    const bool ends_lap = step == groups;
    const uint64_t next = GroupAt(*this, ends_lap ? 0 : step);
    for (uint64_t lap = 0; lap < laps; ++lap) {
      *reinterpret_cast<char**>(LineOf(*this, group, lap)) = LineOf(*this, next, lap + ends_lap);
    }
    group = next;
  }
}

Span Cycle::Walk(uint64_t position, uint64_t duration_ns) const {
  char* line = LineAt(*this, position);
  uint64_t batch = kShortestBatch;
  Span span{NowNs(), 0, 0};
  span.end_ns = span.start_ns;
  do {
    for (uint64_t load = 0; load < batch; ++load) line = *reinterpret_cast<char* volatile*>(line);
    span.work += batch;
    const uint64_t now = NowNs();
    if (now - span.end_ns < kBatchNs) batch = std::min(2 * batch, kLongestBatch);
    span.end_ns = now;
  } while (span.end_ns - span.start_ns < duration_ns);
  if (line != LineAt(*this, position + span.work)) span.work = 0;
  return span;
}
