import { InputError, chooseName, parseSize } from "@pmon-bench/pmon-core";
import { FAULTS, type FaultName } from "@pmon-bench/uncore-model";
import { type PlatformFlags, choosePlatform, knownPlatforms, openHost } from "./counting/platforms.js";
import { type BackendFlags, targetOf } from "./counting/target.js";
import { parseDimmPeak, parseNumber } from "./numbers.js";
import { modelMachine } from "./simulation/model-machine.js";
import { type Machine, hostMachine } from "./machine.js";

export interface ServerFlags extends BackendFlags, PlatformFlags {
  dimmPeak?: string;
  seed?: string;
  noise?: string;
  fault?: string[];
  trafficRules?: string;
}

/** Nothing falls back to the model: it runs only when it is named. */
async function serverOf(flags: ServerFlags): Promise<Machine> {
  const { seed, noise, fault, trafficRules } = flags;
  if (flags.backend !== "model") {
    if ((seed ?? noise ?? fault ?? trafficRules) !== undefined)
      throw new InputError("--seed, --noise, --fault and --traffic-rules are for the model. Add --backend model.");
    return hostMachine(targetOf(await openHost(flags), flags));
  }
  return modelMachine({
    seed: seed === undefined ? undefined : parseNumber("--seed", seed, { least: 0, most: 2 ** 31, whole: true }),
    noise: noise === undefined ? undefined : noise.trim() === "0" ? 0 : parseSize(noise.replace(/\/s$/i, "")),
    faults: fault?.map((name) => chooseName("fault", name, Object.keys(FAULTS) as FaultName[])),
    rules: trafficRules === undefined ? undefined : choosePlatform(trafficRules, await knownPlatforms(flags)).rules,
  });
}

export async function openMachine(flags: ServerFlags): Promise<Machine> {
  const given = flags.dimmPeak === undefined ? {} : { dimmPeak: parseDimmPeak(flags.dimmPeak) };
  const machine = await serverOf(flags);
  return { ...machine, describe: () => ({ ...machine.describe(), ...given }) };
}
