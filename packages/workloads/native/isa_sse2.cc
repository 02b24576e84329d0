// build-flags(x86_64): -falign-loops=64
#ifdef __x86_64__
#include "isa_x86.h"

Loop FindSse2Loop(const LoopChoice& choice) { return FindLoop<X86>(choice); }
#endif
