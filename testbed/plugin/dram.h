// Where a line lives, and the totals of the lines moved. The capitalised sizes are defined by ../traffic-plugin.ts.
#pragma once

#include <atomic>
#include <cstdint>

constexpr unsigned kLineBytes = 64;

// A line's number, counted through node 0 and on through node 1.
using Line = uint32_t;
constexpr Line kNoLine = ~Line{0};
constexpr Line kLinesPerNode = NODE_BYTES / kLineBytes;

// Returns kNoLine for firmware and video memory.
inline Line LineAt(uint64_t physical_address) {
  // A q35 machine of this size has 2 GiB below the PCI hole, and the rest from 4 GiB up.
  constexpr uint64_t kHoleStart = 2ull << 30, kHoleEnd = 4ull << 30;
  static_assert(NODE_BYTES == kHoleStart, "QEMU 7.2 reports true physical addresses only if node 0 ends at the hole.");
  if (physical_address < kHoleStart) return physical_address / kLineBytes;
  const bool in_high_memory = physical_address >= kHoleEnd && physical_address < kHoleEnd + NODE_BYTES;
  return in_high_memory ? (physical_address - (kHoleEnd - kHoleStart)) / kLineBytes : kNoLine;
}

// This lies in a shared file, which ../line-totals.ts reads.
class Dram {
 public:
  void Read(unsigned requester, Line line) { Count(requester, 0, line); }
  void Write(unsigned requester, Line line) { Count(requester, 1, line); }

 private:
  void Count(unsigned requester, unsigned direction, Line line) {
    lines_[requester][direction][line / kLinesPerNode][line % CHANNELS].fetch_add(1, std::memory_order_relaxed);
  }

  // The indices are the requesting socket, the direction, the home socket and the channel.
  std::atomic<uint64_t> lines_[2][2][2][CHANNELS];
};
