#include "region.h"

#include <linux/mempolicy.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdint>
#include <map>
#include <mutex>
#include <vector>

namespace {

struct Registry {
  std::mutex mutex;
  std::map<int, std::shared_ptr<Region>> regions;
  int next_id = 0;
};

// Never destroyed: a worker may still be running while the process exits.
Registry& registry = *new Registry;

}  // namespace

int Region::Map(size_t size, size_t alignment, bool huge_pages) {
  // The inaccessible margins catch overruns, and give the region a separate entry in /proc/self/smaps.
  const size_t mapped_bytes = size + 2 * alignment;
  void* const mapping = mmap(nullptr, mapped_bytes, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (mapping == MAP_FAILED) return -errno;
  char* const start = reinterpret_cast<char*>((reinterpret_cast<uintptr_t>(mapping) + alignment) & ~(alignment - 1));
  auto region = std::make_shared<Region>(static_cast<char*>(mapping), mapped_bytes, start, size);
  if (mprotect(start, size, PROT_READ | PROT_WRITE) != 0) return -errno;
  // This is only advice. The caller reads back which pages it got.
  madvise(start, size, huge_pages ? MADV_HUGEPAGE : MADV_NOHUGEPAGE);
  // The same placement as with no policy, but NUMA balancing then leaves these pages mapped.
  if (!HasMemoryPolicy()) syscall(SYS_mbind, start, size, MPOL_LOCAL, nullptr, 0, 0);

  const std::lock_guard lock(registry.mutex);
  registry.regions[registry.next_id] = std::move(region);
  return registry.next_id++;
}

void Region::Unmap(int id) {
  const std::lock_guard lock(registry.mutex);
  registry.regions.erase(id);
}

std::shared_ptr<Region> Region::Find(int id) {
  const std::lock_guard lock(registry.mutex);
  const auto found = registry.regions.find(id);
  return found == registry.regions.end() ? nullptr : found->second;
}

Region::~Region() { munmap(mapping_, mapped_bytes_); }

int Region::Bind(const std::vector<uint64_t>& nodes) const {
  constexpr unsigned kBits = 8 * sizeof(unsigned long);
  std::vector<unsigned long> mask(*std::max_element(nodes.begin(), nodes.end()) / kBits + 1);
  for (const uint64_t node : nodes) mask[node / kBits] |= 1UL << (node % kBits);
  const int mode = nodes.size() > 1 ? MPOL_INTERLEAVE : MPOL_BIND;
  // The kernel reads one bit fewer than it is told.
  return syscall(SYS_mbind, base, bytes, mode, mask.data(), mask.size() * kBits + 1, 0) == 0 ? 0 : -errno;
}

int Region::Locate(const std::vector<uint64_t>& offsets, int* nodes) const {
  std::vector<void*> pages;
  for (const uint64_t offset : offsets) pages.push_back(base + offset);
  // With no nodes to move them to, the call only reports.
  return syscall(SYS_move_pages, 0, pages.size(), pages.data(), nullptr, nodes, 0) == 0 ? 0 : -errno;
}

int Region::Discard() const { return madvise(base, bytes, MADV_DONTNEED) == 0 ? 0 : -errno; }

bool HasMemoryPolicy() {
  int mode = MPOL_DEFAULT;
  return syscall(SYS_get_mempolicy, &mode, nullptr, 0, nullptr, 0) == 0 && mode != MPOL_DEFAULT;
}

void ExemptThreadFromBalancing() {
  if (!HasMemoryPolicy()) syscall(SYS_set_mempolicy, MPOL_LOCAL, nullptr, 0);
}
