import type { EventFamily } from "../../uncore/definitions.js";
import { CYCLES, OCCUPANCY } from "./common.js";

const CORES = [0, 1, 2, 3, 4, 5, 6, 7];

const cycles = (name: string, code: number, condition: string): EventFamily => ({
  name,
  code,
  description: `Cycles ${condition}`,
  ...CYCLES,
});

function residency(state: string, coreMsr: number): EventFamily {
  return {
    name: `CORE_${state}_RESIDENCY`,
    code: 0,
    otherName: `PCU_MSR_CORE_${state}_CTR`,
    onlyIn: "guide",
    unit: "cycles",
    description: `Core C-state residency: time-stamp counter (TSC) cycles in ${state}, summed over the socket's cores`,
    counter: { coreMsr, perf: `cstate_core/${state.toLowerCase()}-residency/` },
  };
}

export const PCU_EVENTS: EventFamily[] = [
  cycles("CLOCKTICKS", 0x00, "of the power control unit's (PCU) fixed 800 MHz clock"),
  cycles("VOLT_TRANS_CYCLES_INCREASE", 0x01, "in transitions to a higher voltage"),
  cycles("VOLT_TRANS_CYCLES_DECREASE", 0x02, "in transitions to a lower voltage"),
  cycles("VOLT_TRANS_CYCLES_CHANGE", 0x03, "in voltage transitions, up or down"),
  cycles("FREQ_MAX_LIMIT_THERMAL_CYCLES", 0x04, "with the maximum frequency set by the thermal limit"),
  cycles("FREQ_MAX_POWER_CYCLES", 0x05, "with the maximum frequency set by the power limit"),
  cycles("FREQ_MAX_OS_CYCLES", 0x06, "with the maximum frequency set by the operating system's P-state request"),
  cycles("FREQ_MAX_CURRENT_CYCLES", 0x07, "with the maximum frequency set by the electrical current limit"),
  cycles("PROCHOT_INTERNAL_CYCLES", 0x09, "of thermal throttling (PROCHOT) triggered by an on-die sensor"),
  cycles("PROCHOT_EXTERNAL_CYCLES", 0x0a, "of thermal throttling (PROCHOT) triggered by an off-die sensor"),
  ...[0, 1, 2, 3].map((band) => ({
    ...cycles(
      `FREQ_BAND${band}_CYCLES`,
      0x0b + band,
      `at or above the frequency in band${band}, which is in units of 100 MHz`,
    ),
    needs: [`band${band}`],
    caveat: "A new band takes effect only at the next change of frequency.",
  })),
  ...CORES.map((core) => ({
    name: `DEMOTIONS_CORE${core}`,
    code: 0x1e + core,
    obeys: ["band0"],
    description: `C-state demotions of core ${core}, which got a shallower C-state than it requested`,
  })),
  cycles("MEMORY_PHASE_SHEDDING_CYCLES", 0x2f, "of memory phase shedding, which saves power at some cost in latency"),
  cycles("VR_HOT_CYCLES", 0x32, "with a voltage regulator (VR) signalling that it is too hot"),
  {
    name: "POWER_STATE_OCCUPANCY",
    code: 0x80,
    description: "Number of cores in a C-state, accumulated each cycle",
    ...OCCUPANCY,
    maxIncrement: 8,
    exclusive: true,
    masks: { CORES_C0: [0x40, "in C0 (active)"], CORES_C3: [0x80, "in C3"], CORES_C6: [0xc0, "in C6"] },
  },
  cycles("FREQ_TRANS_CYCLES", 0x100, "in frequency (P-state) transitions"),
  cycles("FREQ_MIN_IO_P_CYCLES", 0x101, "with the minimum frequency set by the I/O P-limit"),
  cycles(
    "FREQ_MIN_PERF_P_CYCLES",
    0x102,
    "with the minimum frequency set by the performance P-limit, for a remote socket's sake",
  ),
  ...CORES.map((core) =>
    cycles(`CORE${core}_TRANSITION_CYCLES`, 0x103 + core, `that core ${core} spent in C-state transitions`),
  ),
  cycles("TOTAL_TRANSITION_CYCLES", 0x10b, "that any core spent in C-state transitions"),
  residency("C3", 0x3fc),
  residency("C6", 0x3fd),
];
