// Lets Linux's uncore drivers reach the registers that the testbed serves in one PCI device's BAR, the window.
// It is for a QEMU guest only, and must be loaded before the driver. ../addresses.ts defines the WINDOW_ constants.
//
// Debian's kernels make RDMSR, WRMSR, RDPMC and CPUID through pv_ops. Linux turns those calls into direct ones as it
// loads a piece of code, so a change of pv_ops affects only the modules that come later.
#include <asm/paravirt.h>
#include <linux/io.h>
#include <linux/module.h>
#include <linux/pci.h>
#include <linux/version.h>

#define SOCKETS 2
#define AMD_PERFMON_LEAF 0x80000022

static void __iomem* window;

static void __iomem* window_of(int socket) { return window + socket * WINDOW_SOCKET_BYTES; }

static void __iomem* own_window(void) { return window_of(topology_physical_package_id(raw_smp_processor_id())); }

// Returns NULL for an MSR that is not the uncore's.
static void __iomem* msr_register(unsigned int msr) {
  const bool intel = msr >= 0x700 && msr < 0x4000, amd = msr >= 0xc0010230 && msr < 0xc0010900;
  return intel || amd ? own_window() + WINDOW_MSRS + 8 * (msr & 0xffff) : NULL;
}

static u64 window_read_msr(unsigned int msr) {
  void __iomem* at = msr_register(msr);
  return at ? readq(at) : native_read_msr(msr);
}

static void window_write_msr(unsigned int msr, unsigned int low, unsigned int high) {
  void __iomem* at = msr_register(msr);
  if (at) {
    writeq((u64)high << 32 | low, at);
  } else {
    native_write_msr(msr, low, high);
  }
}

// AMD numbers four of the data fabric's counters from 6, the L3's six from 10, and the fabric's others from 16.
static u64 window_read_pmc(int counter) {
  if (counter >= 10 && counter < 16) return window_read_msr(MSR_F16H_L2I_PERF_CTR + 2 * (counter - 10));
  return window_read_msr(MSR_F15H_NB_PERF_CTR + 2 * (counter < 10 ? counter - 6 : counter - 12));
}

static void window_cpuid(unsigned int* eax, unsigned int* ebx, unsigned int* ecx, unsigned int* edx) {
  unsigned int* const results[] = {eax, ebx, ecx, edx};
  int index;
  if (*eax != AMD_PERFMON_LEAF) return native_cpuid(eax, ebx, ecx, edx);
  for (index = 0; index < ARRAY_SIZE(results); index++)
    *results[index] = readl(own_window() + WINDOW_CPUID + 4 * index);
}

static void __iomem* config_register(struct pci_bus* bus, unsigned int devfn, int offset) {
  return window_of(bus->number / WINDOW_BUSES_PER_SOCKET) + WINDOW_CONFIG + devfn * PCI_CFG_SPACE_EXP_SIZE + offset;
}

static int read_config(struct pci_bus* bus, unsigned int devfn, int offset, int bytes, u32* value) {
  void __iomem* at = config_register(bus, devfn, offset);
  *value = bytes == 1 ? readb(at) : bytes == 2 ? readw(at) : readl(at);
  return PCIBIOS_SUCCESSFUL;
}

static int write_config(struct pci_bus* bus, unsigned int devfn, int offset, int bytes, u32 value) {
  // The uncore's registers are all written as whole words.
  if (bytes == 4) writel(value, config_register(bus, devfn, offset));
  return PCIBIOS_SUCCESSFUL;
}

static int add_uncore_bus(int socket) {
  static struct pci_ops operations = {.read = read_config, .write = write_config};
  static struct pci_sysdata places[SOCKETS];
  static struct resource numbers[SOCKETS];
  const int number = WINDOW_FIRST_BUS + socket * WINDOW_BUSES_PER_SOCKET;
  struct pci_bus* bus;
  LIST_HEAD(resources);

  places[socket] = (struct pci_sysdata){.domain = WINDOW_DOMAIN, .node = socket};
  numbers[socket] = (struct resource){.start = number, .end = number, .flags = IORESOURCE_BUS};
  pci_add_resource(&resources, &numbers[socket]);
  bus = pci_scan_root_bus(NULL, number, &operations, &places[socket], &resources);
  if (!bus) return -ENODEV;
  pci_bus_add_devices(bus);
  return 0;
}

// QEMU's emulator offers none of the features for which AMD's driver looks.
static void claim_amd_features(void) {
  static const int features[] = {X86_FEATURE_TOPOEXT, X86_FEATURE_PERFCTR_NB, X86_FEATURE_PERFCTR_LLC,
                                 X86_FEATURE_PERFMON_V2};
  int index;
  for (index = 0; index < ARRAY_SIZE(features); index++) set_cpu_cap(&boot_cpu_data, features[index]);
#if LINUX_VERSION_CODE >= KERNEL_VERSION(6, 9, 0)
  for_each_online_cpu(index) cpu_data(index).topo.amd_node_id = topology_physical_package_id(index);
#endif
}

static int __init start(void) {
  struct pci_dev* device = pci_get_device(WINDOW_VENDOR, WINDOW_DEVICE, NULL);
  if (!device || pci_enable_device(device)) return -ENODEV;
  window = pci_iomap(device, 0, 0);
  if (!window) return -ENOMEM;
  pv_ops.cpu.read_msr = window_read_msr;
  pv_ops.cpu.write_msr = window_write_msr;
  if (boot_cpu_data.x86_vendor != X86_VENDOR_AMD) return add_uncore_bus(0) ?: add_uncore_bus(1);
  pv_ops.cpu.read_pmc = window_read_pmc;
  pv_ops.cpu.cpuid = window_cpuid;
  claim_amd_features();
  return 0;
}

module_init(start);
MODULE_LICENSE("Apache-2.0");
