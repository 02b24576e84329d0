// Remembers a core's address translations, because asking QEMU costs more than the rest of an access.
// It is emptied whenever the guest invalidates anything in the real TLB, so it is never staler than hardware may be.
#pragma once

#include "dram.h"
#include "qemu_api.h"

class Tlb {
 public:
  // Returns kNoLine for an address that is not remembered.
  Line Find(uint64_t virtual_address) const {
    const uint64_t page = virtual_address / kPageBytes;
    const Slot& slot = slots_[IndexOf(page)];
    if (slot.page != page || slot.generation != generation_) return kNoLine;
    return slot.first_line + virtual_address % kPageBytes / kLineBytes;
  }

  // Returns kNoLine for an address that is not in DRAM.
  Line Translate(uint32_t access, uint64_t virtual_address) {
    if (const Line line = Find(virtual_address); line != kNoLine) return line;
    const QemuLocation* location = qemu_plugin_get_hwaddr(access, virtual_address);
    if (location == nullptr || qemu_plugin_hwaddr_is_io(location)) return kNoLine;
    const Line first_line = LineAt(qemu_plugin_hwaddr_phys_addr(location) / kPageBytes * kPageBytes);
    const uint64_t page = virtual_address / kPageBytes;
    if (first_line != kNoLine) slots_[IndexOf(page)] = {page, generation_, first_line};
    return Find(virtual_address);
  }

  void Clear() { generation_++; }

 private:
  static constexpr unsigned kPageBytes = 4096, kSlots = 256;

  // Folding in higher bits gives different slots to arrays that are aligned alike.
  static unsigned IndexOf(uint64_t page) { return (page ^ page >> 8) % kSlots; }

  struct Slot {
    uint64_t page;
    uint64_t generation;
    Line first_line;
  };

  Slot slots_[kSlots] = {};
  uint64_t generation_ = 1;
};
