// Usage: known-traffic read|write|stream NODE KIB PASSES CPU...
// Goes over a buffer on one node, taking the CPUs in turn for the passes. `stream` makes non-temporal stores.
// Under `perf stat --delay -1 --control fifo:control,ack`, it has perf count those passes alone.
#define _GNU_SOURCE
#include <emmintrin.h>
#include <err.h>
#include <fcntl.h>
#include <linux/mempolicy.h>
#include <sched.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

typedef void Pass(long long* words, size_t count);

static void read_pass(long long* words, size_t count) {
  for (size_t i = 0; i < count; i++) (void)((volatile long long*)words)[i];
}

static void write_pass(long long* words, size_t count) {
  for (size_t i = 0; i < count; i++) ((volatile long long*)words)[i] = 1;
}

static void stream_pass(long long* words, size_t count) {
  for (size_t i = 0; i < count; i++) _mm_stream_si64(words + i, 1);
  _mm_sfence();
}

static Pass* pass_named(const char* name) {
  if (strcmp(name, "read") == 0) return read_pass;
  if (strcmp(name, "write") == 0) return write_pass;
  if (strcmp(name, "stream") == 0) return stream_pass;
  errx(2, "There is no operation %s", name);
}

static long long* allocate_on(int node, size_t bytes) {
  const unsigned long nodes = 1ul << node;
  void* buffer = mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (buffer == MAP_FAILED) err(1, "mmap");
  if (syscall(SYS_mbind, buffer, bytes, MPOL_BIND, &nodes, 8 * sizeof nodes, 0)) err(1, "mbind");
  // Pages that were never written would all be the kernel's one page of zeros.
  for (size_t offset = 0; offset < bytes; offset += 4096) ((volatile char*)buffer)[offset] = 1;
  return buffer;
}

static void move_to(int cpu) {
  cpu_set_t cpus;
  CPU_ZERO(&cpus);
  CPU_SET(cpu, &cpus);
  if (sched_setaffinity(0, sizeof cpus, &cpus)) err(1, "sched_setaffinity");
}

static void tell_perf(int control, int ack, const char* command) {
  char reply[16];
  if (control < 0) return;
  if (write(control, command, strlen(command)) < 0 || read(ack, reply, sizeof reply) <= 0) err(1, "perf's FIFOs");
}

int main(int argc, char** argv) {
  if (argc < 6) errx(2, "Usage: known-traffic read|write|stream NODE KIB PASSES CPU...");
  Pass* pass = pass_named(argv[1]);
  const size_t bytes = atol(argv[3]) * 1024;
  const int passes = atoi(argv[4]), cpus = argc - 5;
  const int control = open("control", O_WRONLY), ack = open("ack", O_RDONLY);

  move_to(atoi(argv[5]));
  long long* words = allocate_on(atoi(argv[2]), bytes);
  // A first round is not counted. It leaves the caches as the last pass will, so no write-back is gained or lost.
  for (int done = 0; done < cpus + passes; done++) {
    if (done == cpus) tell_perf(control, ack, "enable\n");
    move_to(atoi(argv[5 + done % cpus]));
    pass(words, bytes / sizeof *words);
  }
  tell_perf(control, ack, "disable\n");
  return 0;
}
