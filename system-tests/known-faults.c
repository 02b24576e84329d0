// Usage: known-faults COUNT
// Takes this many page faults, besides the few dozen of any program's start.
#include <err.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

int main(int argc, char** argv) {
  if (argc != 2) errx(2, "Usage: known-faults COUNT");
  // The buffer is smaller than any huge page, so each page faults by itself.
  const long page = sysconf(_SC_PAGESIZE), pages = 3, count = atol(argv[1]);
  volatile char* buffer = mmap(NULL, pages * page, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (buffer == MAP_FAILED) err(1, "mmap");
  for (long done = 0; done < count; done++) {
    if (done % pages == 0 && madvise((void*)buffer, pages * page, MADV_DONTNEED)) err(1, "madvise");
    buffer[done % pages * page] = 1;
  }
  return 0;
}
