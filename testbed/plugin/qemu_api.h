// The part of QEMU's TCG plugin interface that the plugin uses. Debian 12 ships no header for it.
#pragma once

#include <cstddef>
#include <cstdint>

// Later versions change the signatures below.
constexpr int kInterfaceVersion = 1;

constexpr int kTouchesNoRegisters = 0;
constexpr int kLoadsAndStores = 3;
// QEMU splits wider accesses.
constexpr unsigned kWidestAccessBytes = 16;

// QEMU's record has more fields after these.
struct QemuInfo {
  const char* target;
  int oldest_version;
  int current_version;
};

struct QemuBlock;
struct QemuInstruction;
struct QemuLocation;

using TranslateCallback = void (*)(uint64_t plugin, QemuBlock* block);
using ExecuteCallback = void (*)(unsigned cpu, void* context);
using AccessCallback = void (*)(unsigned cpu, uint32_t access, uint64_t virtual_address, void* context);

extern "C" {
void qemu_plugin_register_vcpu_tb_trans_cb(uint64_t plugin, TranslateCallback);
void qemu_plugin_register_vcpu_insn_exec_cb(QemuInstruction*, ExecuteCallback, int registers, void* context);
void qemu_plugin_register_vcpu_mem_cb(QemuInstruction*, AccessCallback, int registers, int directions, void* context);

uint64_t qemu_plugin_tb_vaddr(const QemuBlock*);
size_t qemu_plugin_tb_n_insns(const QemuBlock*);
QemuInstruction* qemu_plugin_tb_get_insn(const QemuBlock*, size_t index);
const void* qemu_plugin_insn_data(const QemuInstruction*);
size_t qemu_plugin_insn_size(const QemuInstruction*);

bool qemu_plugin_mem_is_store(uint32_t access);
unsigned qemu_plugin_mem_size_shift(uint32_t access);
QemuLocation* qemu_plugin_get_hwaddr(uint32_t access, uint64_t virtual_address);
bool qemu_plugin_hwaddr_is_io(const QemuLocation*);
uint64_t qemu_plugin_hwaddr_phys_addr(const QemuLocation*);
}
