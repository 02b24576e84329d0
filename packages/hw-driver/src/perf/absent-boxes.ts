// Why a kernel shows no PMU for a box, or one that cannot take an event, and what cures that.
import { AbsentPmuError, PmonError, type Pmu, byName, isUncorePmu, pmuFamily, unique } from "@pmon-bench/pmon-core";
import { isVirtual, readProcessor } from "../host/processor.js";
import { UNHIDE, familyOf, isLink, titleOf } from "./box-kinds.js";
import { type PerfHost, socketsOf } from "./perf-host.js";

/** Why something cannot be counted, and what to do about it. */
export interface Obstacle {
  detail: string;
  remedy: string;
}

export const describeObstacle = ({ detail, remedy }: Obstacle): string => `${detail}\n${remedy}`;

const releaseOf = ({ files }: PerfHost): string | undefined =>
  /^\d+\.\d+/.exec(files.text("proc/sys/kernel/osrelease") ?? "")?.[0];

function kernelName(host: PerfHost): string {
  const release = releaseOf(host);
  return release === undefined ? "This kernel" : `Linux ${release}`;
}

/** False if the release is not known. Distributions backport drivers, so this explains an absence, and never predicts one. */
function isAtLeast(version: string | undefined, host: PerfHost): boolean {
  const release = releaseOf(host);
  return release !== undefined && version !== undefined && byName(release, version) >= 0;
}

function upgrade(host: PerfHost, family = ""): string {
  const since = host.platform?.pmus?.[family]?.sinceLinux ?? host.platform?.sinceLinux;
  return since === undefined || isAtLeast(since, host)
    ? "Use a newer kernel."
    : `Use Linux ${since} or later, or a distribution's kernel that has its uncore driver.`;
}

const processorOf = ({ platform }: PerfHost): string => (platform ? `the ${platform.title}` : "this processor");
const isGeneric = ({ name }: Pmu): boolean => name.startsWith("uncore_type_");
const uncorePmus = ({ pmus }: PerfHost): Pmu[] => pmus.filter(({ name }) => isUncorePmu(name));

const ARM_MODULES =
  "Load the PMU's driver: `sudo modprobe arm-cmn` on Graviton and Ampere, `sudo modprobe -a arm_cspmu_module nvidia_cspmu` on Grace, or `sudo modprobe alibaba_uncore_drw_pmu` on Yitian 710.";

/** By the vendor in /proc/cpuinfo. */
const LOAD_DRIVER: Partial<Record<string, string>> = {
  GenuineIntel: "Run `sudo modprobe intel_uncore`.",
  AuthenticAMD: "Run `sudo modprobe amd_uncore`.",
  "0x48": "Run `sudo modprobe -a hisi_uncore_ddrc_pmu hisi_uncore_hha_pmu hisi_uncore_l3c_pmu`.",
  "0x41": ARM_MODULES,
  "0xc0": ARM_MODULES,
};

/** Undefined if the host has some uncore PMU. */
export function whyNoUncore(host: PerfHost): Obstacle | undefined {
  const { files, pmus, platform } = host;
  if (uncorePmus(host).length > 0) return undefined;
  if (pmus.length === 0) {
    return files.isLive
      ? {
          detail: "The kernel lists no PMUs at all in /sys/bus/event_source/devices.",
          remedy: "Mount /sys, and use a kernel built with CONFIG_PERF_EVENTS.",
        }
      : {
          detail: "This copy lists no PMUs.",
          remedy: "Include sys/bus/event_source/devices in the copy, or run `pmon doctor` on the host.",
        };
  }
  if (isVirtual(files)) {
    return {
      detail: "This is a virtual machine, and its hypervisor does not pass the uncore counters through.",
      remedy: "Run on bare metal, or on a cloud's metal instance. No setting inside the guest brings them back.",
    };
  }
  const load = LOAD_DRIVER[readProcessor(files).vendor ?? ""] ?? "Load the vendor's PMU driver.";
  const since = platform?.sinceLinux;
  if (isAtLeast(since, host)) {
    return {
      detail: `The kernel has no uncore PMUs, although ${kernelName(host)} knows ${processorOf(host)}: their driver is not loaded.`,
      remedy: `${load} If that adds none, \`sudo dmesg\` says why; the BIOS may hide the devices.`,
    };
  }
  if (since !== undefined && releaseOf(host) !== undefined) {
    return {
      detail: `The kernel has no uncore PMUs, and ${kernelName(host)} is older than the driver for ${processorOf(host)}.`,
      remedy: `${upgrade(host)} If this one has it: ${load}`,
    };
  }
  return {
    detail: "The kernel has no uncore PMUs: their driver is not loaded, or is older than the processor.",
    remedy: `${load} If that adds none, use ${since === undefined ? "a newer kernel" : `Linux ${since} or later`}.`,
  };
}

/** For a kind of box that the processor has. */
export function whyAbsent(family: string, host: PerfHost): Obstacle {
  const none = whyNoUncore(host);
  if (none) return none;
  const design = host.platform?.pmus?.[family];
  const absent = `The kernel has no ${family} PMU`;
  const boxes = `the ${titleOf(family, host)} boxes`;
  if (isLink(family) && socketsOf(host).length === 1) {
    return {
      detail: `${absent}, and this host has one socket, so no link carries traffic.`,
      remedy: "Count it on a server with two sockets.",
    };
  }
  if (design?.sinceLinux !== undefined && !isAtLeast(design.sinceLinux, host))
    return { detail: `${absent}: its driver came with Linux ${design.sinceLinux}.`, remedy: upgrade(host, family) };
  if (family.startsWith("amd_")) {
    return isVirtual(host.files)
      ? { detail: `${absent}: the hypervisor does not pass ${boxes} through.`, remedy: "Run on bare metal." }
      : {
          detail: `${absent}: CPUID reports no counters for ${boxes}, so the firmware has turned them off.`,
          remedy: "Update the BIOS, and look in its setup for a performance-monitoring option.",
        };
  }
  if (!family.startsWith("uncore_")) {
    return {
      detail: `${absent}: its driver is not loaded, or the firmware's ACPI tables do not describe it.`,
      remedy: `${LOAD_DRIVER[readProcessor(host.files).vendor ?? ""] ?? "Load its driver."} If that adds none, update the firmware.`,
    };
  }
  // A driver that gives some boxes their names knows the processor, whatever the kernel's version says.
  if (!uncorePmus(host).every(isGeneric)) {
    const { events } = host.platform ?? {};
    // Only some models have the boxes that no built-in event needs, such as HBM's.
    const isOptional = events !== undefined && !Object.values(events).some((event) => event.startsWith(`${family}/`));
    const cause = isOptional ? `this model lacks ${boxes}, or the BIOS hides them` : `the BIOS hides ${boxes}`;
    return { detail: `${absent}, although its driver runs: ${cause}.`, remedy: UNHIDE };
  }
  const tooOld = `${kernelName(host)} does not know ${processorOf(host)}`;
  return design?.discoveredAs === undefined
    ? { detail: `${absent}. ${tooOld}, and only numbers its boxes.`, remedy: upgrade(host, family) }
    : {
        detail: `${absent}. ${tooOld}, and finds none of ${boxes} in the BIOS's discovery table.`,
        remedy: `${upgrade(host, family)} If they stay absent, the BIOS hides them. ${UNHIDE}`,
      };
}

const FIELDS: readonly [RegExp, string][] = [
  [/^umask$/, "the wide unit mask"],
  [/^event$/, "the wide event code"],
  [/^(ch|fc)_mask$/, "the port masks"],
  [/^(tid_en$|filter_)/, "the filters"],
];

/** `pmu` has narrower or fewer fields than the processor's boxes. */
function whyNarrow(pmu: Pmu, host: PerfHost): Obstacle {
  const family = familyOf(pmu.name, host);
  const lacking = Object.entries(host.platform?.pmus?.[family]?.formats ?? {})
    .filter(([field, layout]) => pmu.formats[field] !== layout && !/^(thresh|edge|inv)$/.test(field))
    .map(([field]) => FIELDS.find(([pattern]) => pattern.test(field))?.[1] ?? field);
  const fields = lacking.length > 0 ? new Intl.ListFormat("en").format(unique(lacking)) : "the bits that this needs";
  const boxes = `${titleOf(family, host)} boxes`;
  const detail = isGeneric(pmu)
    ? `${kernelName(host)} does not know ${processorOf(host)}. It drives the ${boxes} as the generic ${pmuFamily(pmu.name)}, which lacks ${fields}.`
    : `${kernelName(host)} drives the ${boxes} as an earlier processor's, so its ${family} lacks ${fields}.`;
  return { detail, remedy: upgrade(host, family) };
}

/** The family that a PMU's name means, if the processor has such boxes and the kernel shows none. */
function absentFamily(name: string, host: PerfHost): string | undefined {
  const { platform, published, pmus } = host;
  const expected = [
    ...Object.keys(platform?.pmus ?? {}),
    ...(platform?.catalogue?.boxes ?? []).map(({ pmu }) => pmu),
    ...(published?.events ?? []).map(({ pmu }) => pmu),
  ];
  const wanted = pmuFamily(name.toLowerCase().replace(/_?\*$/, ""));
  const family = expected.find((known) => known === wanted || known === `uncore_${wanted}`);
  return pmus.some((pmu) => familyOf(pmu.name, host) === family) ? undefined : family;
}

/** The state of the uncore does not explain why one of these is absent. */
const CORE_PMUS = ["cpu", "msr", "power"];

/**
 * Explains why something could not be encoded for the host's PMUs, unless the fault is not the host's. `encode` tries the
 * same again on others: if it works where a PMU has all of its processor's fields, the kernel's driver is too old.
 */
export function whyNotEncoded(
  error: unknown,
  host: PerfHost,
  encode: (pmus: readonly Pmu[]) => unknown,
): Obstacle | undefined {
  if (error instanceof AbsentPmuError) {
    if (CORE_PMUS.includes(pmuFamily(error.pmu))) return undefined;
    const family = absentFamily(error.pmu, host);
    return family === undefined ? whyNoUncore(host) : whyAbsent(family, host);
  }
  if (!(error instanceof PmonError)) return undefined;
  let { pmus } = host;
  for (const family of unique(pmus.map(({ name }) => familyOf(name, host)))) {
    const formats = host.platform?.pmus?.[family]?.formats;
    const members = pmus.filter(({ name }) => familyOf(name, host) === family);
    const [first] = members;
    if (!first || !formats) continue;
    pmus = pmus.map((pmu) => (members.includes(pmu) ? { ...pmu, formats: { ...pmu.formats, ...formats } } : pmu));
    try {
      encode(pmus);
      return whyNarrow(first, host);
    } catch (again) {
      if (again instanceof AbsentPmuError) return whyNotEncoded(again, host, encode);
      if (!(again instanceof PmonError)) throw again;
    }
  }
  return undefined;
}
