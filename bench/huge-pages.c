// Preloaded into likwid-bench, to ask for transparent huge pages behind its arrays.
// GLIBC_TUNABLES=glibc.malloc.hugetlb=1 should do the same, but with glibc 2.36 it has no effect on that program.
#define _GNU_SOURCE
#include <dlfcn.h>
#include <stddef.h>
#include <sys/mman.h>

static const size_t kHugePageBytes = 2 << 20;

int posix_memalign(void** memory, size_t alignment, size_t bytes) {
  int (*const allocate)(void**, size_t, size_t) = dlsym(RTLD_NEXT, "posix_memalign");
  if (bytes < 4096) return allocate(memory, alignment, bytes);
  // A small array gets a huge page of its own, as pmon's do. Large ones are placed as without this library.
  const int is_small = bytes < kHugePageBytes;
  const int error = is_small ? allocate(memory, kHugePageBytes, kHugePageBytes) : allocate(memory, alignment, bytes);
  if (error != 0) return error;
  const size_t skipped = (size_t)*memory % 4096;
  madvise((char*)*memory - skipped, is_small ? kHugePageBytes : bytes + skipped, MADV_HUGEPAGE);
  return 0;
}
