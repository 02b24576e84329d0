// A QEMU plugin that passes the guest's loads and stores through a model of the caches, and totals the DRAM traffic.
// QEMU does not show it instruction fetches, page walks, prefetches, DMA or clflush.
// It takes no locks, so QEMU must run all CPUs on one thread.
#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <cstdio>
#include <string_view>

#include "caches.h"
#include "decode.h"
#include "qemu_api.h"
#include "tlb.h"
#include "write_combiner.h"

namespace {

Caches caches;

struct Core {
  explicit Core(unsigned cpu) : socket(cpu / CORES_PER_SOCKET), combiner(caches, socket) {}

  const unsigned socket;
  WriteCombiner combiner;
  Tlb tlb;
};

Core* cores[2 * CORES_PER_SOCKET];

// This stays out of line so that the common case in OnOrdinaryAccess has few registers to save.
template <bool kNonTemporal>
[[gnu::noinline]] void Simulate(Core& core, uint32_t access, uint64_t address) {
  const bool store = qemu_plugin_mem_is_store(access);
  // An unaligned access may reach into a second line.
  for (unsigned left = 1u << qemu_plugin_mem_size_shift(access); left > 0;) {
    const unsigned offset = address % kLineBytes, bytes = std::min(left, kLineBytes - offset);
    if (const Line line = core.tlb.Translate(access, address); line != kNoLine) {
      if (kNonTemporal && store) {
        core.combiner.Store(line, offset, bytes);
      } else {
        caches.Access(core.socket, line, store);
      }
    }
    address += bytes;
    left -= bytes;
  }
}

bool ChangesNothing(const Core& core, uint32_t access, uint64_t address) {
  const Line line = core.tlb.Find(address);
  if (line == kNoLine) return false;
  const Caches::Newest state = caches.StateIfNewest(core.socket, line);
  if (state == Caches::Newest::kOtherLine) return false;
  if (state == Caches::Newest::kShared && qemu_plugin_mem_is_store(access)) return false;
  const unsigned room = kLineBytes - address % kLineBytes;
  return room >= kWidestAccessBytes || room >= 1u << qemu_plugin_mem_size_shift(access);
}

void OnOrdinaryAccess(unsigned cpu, uint32_t access, uint64_t address, void*) {
  if (!ChangesNothing(*cores[cpu], access, address)) Simulate<false>(*cores[cpu], access, address);
}

void OnNonTemporalStore(unsigned cpu, uint32_t access, uint64_t address, void*) {
  Simulate<true>(*cores[cpu], access, address);
}

void OnFence(unsigned cpu, void*) { cores[cpu]->combiner.Drain(); }

void OnTlbInvalidation(unsigned cpu, void*) { cores[cpu]->tlb.Clear(); }

void Instrument(QemuInstruction* instruction) {
  const auto on_access = [&](AccessCallback callback) {
    qemu_plugin_register_vcpu_mem_cb(instruction, callback, kTouchesNoRegisters, kLoadsAndStores, nullptr);
  };
  const auto on_execute = [&](ExecuteCallback callback) {
    qemu_plugin_register_vcpu_insn_exec_cb(instruction, callback, kTouchesNoRegisters, nullptr);
  };
  const auto* code = static_cast<const char*>(qemu_plugin_insn_data(instruction));
  switch (Classify({code, qemu_plugin_insn_size(instruction)})) {
    case Kind::kOrdinary:
      return on_access(OnOrdinaryAccess);
    case Kind::kNonTemporalStore:
      return on_access(OnNonTemporalStore);
    case Kind::kFence:
      return on_execute(OnFence);
    case Kind::kTlbInvalidation:
      return on_execute(OnTlbInvalidation);
  }
}

void OnTranslate(uint64_t, QemuBlock* block) {
  // Following the firmware would only slow the boot. It has finished once code runs in the upper half of the address
  // space.
  static bool kernel_started;
  if (qemu_plugin_tb_vaddr(block) >> 63) kernel_started = true;
  if (!kernel_started) return;
  const size_t instructions = qemu_plugin_tb_n_insns(block);
  for (size_t index = 0; index < instructions; index++) Instrument(qemu_plugin_tb_get_insn(block, index));
}

Dram* CreateTotals(const char* path) {
  const int file = open(path, O_RDWR | O_CREAT | O_TRUNC, 0600);
  if (file < 0) return nullptr;
  void* memory = MAP_FAILED;
  if (ftruncate(file, sizeof(Dram)) == 0) memory = mmap(0, sizeof(Dram), PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
  close(file);
  return memory == MAP_FAILED ? nullptr : static_cast<Dram*>(memory);
}

}  // namespace

#pragma GCC visibility push(default)
extern "C" {

int qemu_plugin_version = kInterfaceVersion;

int qemu_plugin_install(uint64_t plugin, const QemuInfo* qemu, int argc, char** argv) {
  // A newer QEMU may accept an old version's number, and yet offer only the new signatures.
  if (qemu->current_version != kInterfaceVersion) {
    fprintf(stderr, "This QEMU has plugin interface %d, not %d.\n", qemu->current_version, kInterfaceVersion);
    return 1;
  }
  constexpr std::string_view kOption = "output=";
  if (argc != 1 || std::string_view(argv[0]).substr(0, kOption.size()) != kOption) {
    fputs("The plugin takes one option, output=FILE.\n", stderr);
    return 1;
  }
  Dram* dram = CreateTotals(argv[0] + kOption.size());
  if (dram == nullptr) {
    perror(argv[0]);
    return 1;
  }
  caches.Attach(dram);
  for (unsigned cpu = 0; cpu < 2 * CORES_PER_SOCKET; cpu++) cores[cpu] = new Core(cpu);
  qemu_plugin_register_vcpu_tb_trans_cb(plugin, OnTranslate);
  return 0;
}
}
#pragma GCC visibility pop
