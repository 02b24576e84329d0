#include "chase.h"

#include <algorithm>
#include <vector>

#include "shuffle.h"
#include "stream_loop.h"

namespace {

// Even at 1 ns per load, reading the clock once per batch of this length costs under 0.1%.
constexpr uint64_t kLongestBatch = 1 << 16;
constexpr uint64_t kShortestBatch = 1 << 10;
constexpr uint64_t kBatchNs = 100'000;
constexpr uint64_t kLinkBatch = 64;
constexpr uint64_t kChainSteps = 1 << 10;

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

template <typename Follow>
void StepChains(char** first, char** end, Follow follow) {
  for (uint64_t step = 0; step < kChainSteps; ++step) {
    for (char** head = first; head != end; ++head) *head = follow(reinterpret_cast<char* volatile*>(*head));
  }
}

}  // namespace

void Cycle::Link(const Turn& turn) const {
  const uint64_t groups = lines / laps;
  // The order defeats the hardware prefetchers here too, so a batch of groups is fetched before any is written.
  uint64_t batch[kLinkBatch + 1] = {GroupAt(*this, 0)};
  for (uint64_t done = 0; done < groups && !turn.IsCancelled(); done += kLinkBatch) {
    const uint64_t count = std::min(kLinkBatch, groups - done);
    for (uint64_t i = 1; i <= count; ++i) {
      batch[i] = GroupAt(*this, done + i == groups ? 0 : done + i);
      for (uint64_t lap = 0; lap < laps; ++lap) __builtin_prefetch(base + (batch[i] * laps + lap) * kLineBytes, 1);
    }
    for (uint64_t i = 1; i <= count; ++i) {
      const bool ends_lap = done + i == groups;
      for (uint64_t lap = 0; lap < laps; ++lap) {
        *reinterpret_cast<char**>(LineOf(*this, batch[i - 1], lap)) = LineOf(*this, batch[i], lap + ends_lap);
      }
    }
    batch[0] = batch[count];
  }
}

Span Cycle::Walk(uint64_t position, uint64_t duration_ns, uint64_t batch_loads, Histogram& batches,
                 const Turn& turn) const {
  char* line = LineAt(*this, position);
  uint64_t batch = batch_loads > 0 ? batch_loads : kShortestBatch;
  Span span{NowNs(), 0, 0};
  span.end_ns = span.start_ns;
  do {
    for (uint64_t load = 0; load < batch; ++load) line = *reinterpret_cast<char* volatile*>(line);
    span.work += batch;
    const uint64_t now = NowNs();
    if (batch_loads > 0) {
      batches.Add(now - span.end_ns);
    } else if (now - span.end_ns < kBatchNs) {
      batch = std::min(2 * batch, kLongestBatch);
    }
    span.end_ns = now;
  } while (span.end_ns - span.start_ns < duration_ns && !turn.IsCancelled());
  if (line != LineAt(*this, position + span.work)) span.work = 0;
  return span;
}

Span Cycle::WalkChains(uint64_t position, uint64_t duration_ns, uint64_t chains, bool to_own, const Turn& turn) const {
  // With an even number of gaps, chains in different laps would visit neighbouring lines at the same time.
  const uint64_t gap = lines / (chains | 1);
  std::vector<char*> heads;
  for (uint64_t chain = 0; chain < chains; ++chain) heads.push_back(LineAt(*this, position + chain * gap));
  char **const first = heads.data(), **const end = first + chains;
  uint64_t steps = 0;
  Span span{NowNs(), 0, 0};
  do {
    if (to_own) {
      StepChains(first, end, [](char* volatile* link) { return __atomic_fetch_add(link, 0, __ATOMIC_RELAXED); });
    } else {
      StepChains(first, end, [](char* volatile* link) { return *link; });
    }
    steps += kChainSteps;
    span.end_ns = NowNs();
  } while (span.end_ns - span.start_ns < duration_ns && !turn.IsCancelled());
  for (uint64_t chain = 0; chain < chains; ++chain) {
    if (heads[chain] != LineAt(*this, position + chain * gap + steps)) return span;
  }
  span.work = steps * chains;
  return span;
}
