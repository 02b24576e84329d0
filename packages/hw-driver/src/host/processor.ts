import type { Processor } from "@pmon-bench/pmon-core";
import type { SystemFiles } from "./system-files.js";

/** x86, Arm and POWER each name these facts differently. */
export function readProcessor(files: SystemFiles): Processor {
  const fields = files.fields("proc/cpuinfo");
  const text = (...names: string[]): string | null => names.map((name) => fields.get(name)).find(Boolean) ?? null;
  const integer = (...names: string[]): number | null => {
    const value = Number(text(...names) ?? NaN);
    return Number.isInteger(value) ? value : null;
  };
  return {
    name: text("model name", "cpu"),
    vendor: text("vendor_id", "CPU implementer"),
    family: integer("cpu family", "CPU architecture"),
    model: integer("model", "CPU part"),
    stepping: integer("stepping", "CPU revision"),
  };
}

export function isVirtual(files: SystemFiles): boolean {
  const flags = files.fields("proc/cpuinfo").get("flags")?.split(" ") ?? [];
  // The DMI strings reveal an emulator that hides the hypervisor flag, and any hypervisor on Arm.
  const firmware = ["sys_vendor", "product_name"].map((name) => files.text(`sys/class/dmi/id/${name}`)).join(" ");
  return flags.includes("hypervisor") || /QEMU|KVM|VMware|VirtualBox|Virtual Machine|HVM domU/.test(firmware);
}
