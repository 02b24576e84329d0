// Runs every streaming loop and a chase without Node, so that another architecture's can be tried under an emulator.
#include <cstdio>
#include <cstdlib>

#include "chase.h"
#include "flush.h"
#include "stream.h"

int main() {
  Turn alone;
  constexpr size_t kCount = 70'016;
  auto* memory = static_cast<double*>(aligned_alloc(64, 3 * kCount * sizeof(double)));
  const Arrays arrays{memory, memory + kCount, memory + 2 * kCount, kCount};
  for (const InstructionSet& set : SupportedInstructionSets()) {
    int right = 0, wrong = 0;
    for (size_t operation = 0; operation < Operations().size(); ++operation) {
      for (bool non_temporal : {false, true}) {
        for (int streams : {1, 2, 4, 8}) {
          for (Prefetch prefetch : {Prefetch::kNone, Prefetch::kToL1, Prefetch::kToL2, Prefetch::kPage, Prefetch::kNear,
                                    Prefetch::kNonTemporal, Prefetch::kFar}) {
            const LoopChoice choice{operation, non_temporal, streams, prefetch};
            const Loop loop = set.find_loop(choice);
            if (!loop) continue;
            for (int which = 0; which < 3; ++which) FillArray(memory + which * kCount, kCount, which);
            Progress progress{};
            for (int block = 0; block < 3; ++block)
              RunStream(loop, streams, arrays, {0}, block == 1 ? Pace{128, 1} : Pace{}, progress, alone);
            FlushLines(reinterpret_cast<char*>(memory), 4096);
            ++(ResultsAreRight(choice, arrays, progress) ? right : wrong);
          }
        }
      }
    }
    printf("%s: %d right, %d wrong\n", set.name.c_str(), right, wrong);
  }
  const Cycle cycle{reinterpret_cast<char*>(memory), 10'000, 4096, 4, 1};
  cycle.Link(alone);
  Histogram batches;
  const bool is_right = cycle.Walk(5, 0, 128, batches, alone).work > 0 &&
                        cycle.WalkChains(5, 0, 6, false, alone).work > 0 &&
                        cycle.WalkChains(5, 0, 6, true, alone).work > 0;
  printf("chase: %s\n", is_right ? "right" : "wrong");
  free(memory);
}
