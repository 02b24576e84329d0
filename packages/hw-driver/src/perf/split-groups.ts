import type { PerfSyscalls } from "./syscalls.js";

const HEADER_WORDS = 3;

/**
 * Linux splits a group into lone, stopped counters when it has no CPU left for it. These calls still read such a group as
 * one, with its final counts, so the caller must look out for an enabled time that stands still.
 */
export function readingSplitGroups(syscalls: PerfSyscalls): PerfSyscalls {
  const membersOf = new Map<number, number[]>();
  const lone = new BigUint64Array(HEADER_WORDS + 1);
  return {
    ...syscalls,
    open(request) {
      const fd = syscalls.open(request);
      if (fd >= 0 && request.groupFd === -1) membersOf.set(fd, [fd]);
      else if (fd >= 0) membersOf.get(request.groupFd)?.push(fd);
      return fd;
    },
    read(fd, words) {
      const bytes = syscalls.read(fd, words);
      const members = membersOf.get(fd) ?? [];
      if (members.length < 2 || bytes !== lone.byteLength) return bytes;
      for (const [index, member] of members.entries()) {
        if (syscalls.read(member, lone) !== lone.byteLength) return bytes;
        words.set(lone.subarray(HEADER_WORDS), HEADER_WORDS + index);
      }
      return 8 * (HEADER_WORDS + members.length);
    },
  };
}
