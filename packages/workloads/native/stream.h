// Filling, timing and checking the streaming kernels.
#pragma once

#include <string>
#include <vector>

#include "clock.h"
#include "stream_loop.h"
#include "turn.h"

// A whole number of steps for every loop.
constexpr size_t kArrayGranuleBytes = 512;

// The entries of operations.h, in order.
const std::vector<Operation>& Operations();

struct InstructionSet {
  std::string name;
  Loop (*find_loop)(const LoopChoice&);
};

// The instruction sets that this processor and its operating system support, widest first.
std::vector<InstructionSet> SupportedInstructionSets();

// One thread's arrays. `a` is the destination, or what the load kernel reads. Unused arrays may alias it.
struct Arrays {
  double* a;
  double* b;
  double* c;
  size_t count;
};

// How far a kernel has got since `a` was filled. A run resumes there, so no line is revisited early.
struct Progress {
  uint64_t elements;
  uint64_t checksum;
};

// A throttle: one burst in each period. A period of 0 means no throttling.
struct Pace {
  uint64_t burst_elements;
  uint64_t period_ns;
};

// A run ends at whichever of these comes first. The elements are those of one array, in whole granules.
struct Limit {
  uint64_t duration_ns;
  uint64_t elements = UINT64_MAX;
};

// Gives array number `which` (a is 0) its own sequence of whole numbers from 1 to 1024.
void FillArray(double* array, size_t count, int which);

// Runs up to the limit, and at least one block. The span's work is in elements of one array.
Span RunStream(Loop loop, size_t streams, const Arrays& arrays, const Limit& limit, const Pace& pace,
               Progress& progress, Turn& turn);

// Recomputes every result from the initial values and the operation's weights, with none of the loops' code.
bool ResultsAreRight(const LoopChoice& choice, const Arrays& arrays, const Progress& progress);
