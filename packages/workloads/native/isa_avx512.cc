// build-flags(x86_64): -mavx512f -ffp-contract=fast -falign-loops=64
#ifdef __x86_64__
#include "isa_x86.h"

Loop FindAvx512Loop(const LoopChoice& choice) { return FindLoop<X86>(choice); }
#endif
