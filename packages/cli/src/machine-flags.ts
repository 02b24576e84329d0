import { parseNumber } from "@pmon-bench/engine/values";
import type { HostOptions, MachineOptions } from "@pmon-bench/library";
import { InputError, parseSize } from "@pmon-bench/pmon-core";
import { parseDimmPeak } from "./dimm-peak.js";
import { given } from "./flags.js";

/** The flags of the commands that run kernels on this host or on the model. */
export interface MachineFlags extends HostOptions {
  dimmPeak?: string;
  seed?: string;
  noise?: string;
  fault?: string[];
  trafficRules?: string;
}

export function machineOptionsOf(flags: MachineFlags): MachineOptions {
  const { backend, force, perfmon, platformFile, seed, noise, fault, trafficRules } = flags;
  const host = { backend, force, perfmon, platformFile, dimmPeak: given(flags.dimmPeak, parseDimmPeak) };
  if (backend !== "model") {
    if ((seed ?? noise ?? fault ?? trafficRules) === undefined) return host;
    throw new InputError("--seed, --noise, --fault and --traffic-rules are for the model. Add --backend model.");
  }
  const model = {
    seed: given(seed, (text) => parseNumber("--seed", text, { least: 0, most: 2 ** 31, whole: true })),
    noise: given(noise, (text) => (text.trim() === "0" ? 0 : parseSize(text.replace(/\/s$/i, "")))),
    faults: fault,
    trafficRules,
  };
  return { ...host, model };
}

/** These say how to measure, so they have no effect on recorded runs. */
export const MEASURING_FLAGS = [
  "budget",
  "seconds",
  "size",
  "path",
  "seed",
  "noise",
  "fault",
  "trafficRules",
  "force",
] as const;
