#ifdef __aarch64__
#include "stream_loop_template.h"

namespace {

struct Neon {
  typedef double Vector __attribute__((vector_size(16), may_alias));

  // Arm's only non-temporal store takes a pair of registers, here the two halves of one vector.
  static void Stream(double* at, Vector value) {
    asm volatile("stnp %d1, %d2, [%0]" : : "r"(at), "w"(value[0]), "w"(value[1]) : "memory");
  }

  static void Fence() { asm volatile("dmb ishst" ::: "memory"); }
};

}  // namespace

Loop FindNeonLoop(const LoopChoice& choice) { return FindLoop<Neon>(choice); }
#endif
