// Opens and closes a page-fault event on itself as often as it is told, and prints how many opened.
#include <linux/perf_event.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/syscall.h>
#include <unistd.h>

int main(int argc, char** argv) {
  struct perf_event_attr event = {.type = PERF_TYPE_SOFTWARE, .size = sizeof event};
  event.config = PERF_COUNT_SW_PAGE_FAULTS;
  int opened = 0;
  for (int left = argc > 1 ? atoi(argv[1]) : 0; left > 0; left--) {
    opened += close(syscall(SYS_perf_event_open, &event, 0, -1, -1, 0)) == 0;
  }
  printf("%d\n", opened);
}
