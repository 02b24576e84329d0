// What the streaming loops of every instruction set have in common.
#pragma once

#include <cstddef>
#include <cstdint>

enum class Prefetch { kNone, kToL1, kToL2, kPage, kNear, kNonTemporal, kFar };

// Data and scalar are small whole numbers, so every result is exact, with or without fused multiply-add.
constexpr double kScalar = 3;
constexpr size_t kLineBytes = 64;
constexpr size_t kLineDoubles = kLineBytes / sizeof(double);

// How an operation writes the array `a`. With kNone it writes nothing, and sums what it loads.
enum class Stores { kNone, kRegular, kAlsoNonTemporal, kOneWordPerLine };

// An element of `a` as a weighted sum of the three arrays' elements and a constant.
struct Weights {
  double a, b, c, constant;
};

// operations.h lists them.
struct Operation {
  const char* name;
  Stores stores;
  // The effect of one pass. The weight of `a` must be 0 or 1, so that results stay exact over any number of passes.
  Weights weights;
};

struct LoopChoice {
  size_t operation;  // An index into Operations().
  bool non_temporal;
  int streams;
  Prefetch prefetch;
};

// A loop walks `count` elements of each stream, `repeats` times. The streams of an array lie `stride` elements apart.
struct LoopRange {
  double* a;
  const double* b;
  const double* c;
  size_t stride;
  size_t count;
  size_t repeats;
};

// Returns the sum of all that a load loop read, and 0 for the other operations.
using Loop = double (*)(const LoopRange&);

// Each is null for a choice that has no loop.
Loop FindSse2Loop(const LoopChoice&);
Loop FindAvxLoop(const LoopChoice&);
Loop FindAvx2Loop(const LoopChoice&);
Loop FindAvx512Loop(const LoopChoice&);
Loop FindNeonLoop(const LoopChoice&);
