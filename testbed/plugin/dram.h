// Maps addresses to cache lines, and totals the lines moved. ../traffic-plugin.ts defines the capitalised sizes.
#pragma once

#include <cstdint>

constexpr unsigned kLineBytes = 64;

// Lines are numbered from the start of node 0 to the end of node 1.
using Line = uint32_t;
constexpr Line kNoLine = ~Line{0};
constexpr Line kLinesPerNode = NODE_BYTES / kLineBytes;

// Returns kNoLine for firmware, video memory and a node without CPUs.
inline Line LineAt(uint64_t physical_address) {
  // A q35 machine of this size has 2 GiB below the PCI hole, and the rest from 4 GiB up.
  constexpr uint64_t kHoleStart = 2ull << 30, kHoleEnd = 4ull << 30;
  static_assert(NODE_BYTES == kHoleStart, "QEMU 7.2 reports true physical addresses only if node 0 ends at the hole.");
  if (physical_address < kHoleStart) return physical_address / kLineBytes;
  const bool in_high_memory = physical_address >= kHoleEnd && physical_address < kHoleEnd + NODE_BYTES;
  return in_high_memory ? (physical_address - (kHoleEnd - kHoleStart)) / kLineBytes : kNoLine;
}

// This object is mapped from a file, which ../line-totals.ts reads.
class Dram {
 public:
  void Read(unsigned requester, Line line) { Count(requester, 0, line); }
  void Write(unsigned requester, Line line) { Count(requester, 1, line); }

 private:
  void Count(unsigned requester, unsigned direction, Line line) {
    lines_[requester][direction][line / kLinesPerNode]++;
  }

  // The indices are the requesting socket, the direction and the home socket.
  uint64_t lines_[2][2][2];
};
