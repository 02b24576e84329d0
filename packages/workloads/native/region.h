// Anonymous memory that all threads of the process can reach by number.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <vector>

class Region {
 public:
  // Returns the new region's number, or a negative errno. `alignment` is a power of two.
  static int Map(size_t bytes, size_t alignment, bool huge_pages);
  // The memory is unmapped once no kernel is using it.
  static void Unmap(int id);
  static std::shared_ptr<Region> Find(int id);

  Region(char* mapping, size_t mapped_bytes, char* start, size_t size)
      : base(start), bytes(size), mapping_(mapping), mapped_bytes_(mapped_bytes) {}
  Region(const Region&) = delete;
  ~Region();

  // Each returns 0 or a negative errno.
  int Bind(const std::vector<uint64_t>& nodes) const;  // Several nodes are interleaved.
  int Discard() const;
  // Gives the node of the page at each offset, or a negative number for one that is not in memory.
  int Locate(const std::vector<uint64_t>& offsets, int* nodes) const;

  char* const base;
  const size_t bytes;

 private:
  char* const mapping_;
  const size_t mapped_bytes_;
};

// Whether a tool such as numactl has told the kernel where this thread's memory goes.
bool HasMemoryPolicy();

// NUMA balancing has busy threads unmap their process's pages now and then, which adds time and faults to a sample. A
// thread with an explicit memory policy is exempt. Where a container forbids policies, nothing changes.
void ExemptThreadFromBalancing();
