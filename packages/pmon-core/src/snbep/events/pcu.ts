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
    description: `Time-stamp counter cycles that cores spent in ${state}, summed over the socket's cores`,
    counter: { coreMsr, perf: `cstate_core/${state.toLowerCase()}-residency/` },
  };
}

export const PCU_EVENTS: EventFamily[] = [
  cycles("CLOCKTICKS", 0x00, "of the PCU's steady 800 MHz clock"),
  cycles("VOLT_TRANS_CYCLES_INCREASE", 0x01, "spent raising the voltage"),
  cycles("VOLT_TRANS_CYCLES_DECREASE", 0x02, "spent lowering the voltage"),
  cycles("VOLT_TRANS_CYCLES_CHANGE", 0x03, "spent changing the voltage"),
  cycles("FREQ_MAX_LIMIT_THERMAL_CYCLES", 0x04, "with the frequency capped by heat"),
  cycles("FREQ_MAX_POWER_CYCLES", 0x05, "with the frequency capped by power"),
  cycles("FREQ_MAX_OS_CYCLES", 0x06, "with the frequency capped by the operating system"),
  cycles("FREQ_MAX_CURRENT_CYCLES", 0x07, "with the frequency capped by current"),
  cycles("PROCHOT_INTERNAL_CYCLES", 0x09, "throttled by a sensor on the die"),
  cycles("PROCHOT_EXTERNAL_CYCLES", 0x0a, "throttled by a sensor off the die"),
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
    description: `Times that core ${core} got a shallower sleep than it asked for`,
  })),
  cycles("MEMORY_PHASE_SHEDDING_CYCLES", 0x2f, "with part of the memory's power supply switched off"),
  cycles("VR_HOT_CYCLES", 0x32, "with a voltage regulator too hot"),
  {
    name: "POWER_STATE_OCCUPANCY",
    code: 0x80,
    description: "Cores in a state, added up each cycle",
    ...OCCUPANCY,
    maxIncrement: 8,
    exclusive: true,
    masks: { CORES_C0: [0x40, "running"], CORES_C3: [0x80, "in C3"], CORES_C6: [0xc0, "in C6"] },
  },
  cycles("FREQ_TRANS_CYCLES", 0x100, "spent changing the frequency"),
  cycles("FREQ_MIN_IO_P_CYCLES", 0x101, "with the frequency held up by I/O"),
  cycles("FREQ_MIN_PERF_P_CYCLES", 0x102, "with the frequency held up for another socket"),
  ...CORES.map((core) =>
    cycles(`CORE${core}_TRANSITION_CYCLES`, 0x103 + core, `that core ${core} spent going to sleep or waking`),
  ),
  cycles("TOTAL_TRANSITION_CYCLES", 0x10b, "that any core spent going to sleep or waking"),
  residency("C3", 0x3fc),
  residency("C6", 0x3fd),
];
