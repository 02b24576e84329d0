import { InputError, chooseName, parseSize } from "@pmon-bench/pmon-core";
import { FAULTS, type FaultName } from "@pmon-bench/uncore-model";
import { type PlatformFlags, choosePlatform, knownPlatforms, openHost } from "../counting/platforms.js";
import { type BackendFlags, targetOf } from "../counting/target.js";
import { parseDimmPeak, parseNumber } from "../numbers.js";
import { modelResources } from "../simulation/model-resources.js";
import { type Resources, hostResources } from "./resources.js";

export interface ServerFlags extends BackendFlags, PlatformFlags {
  dimmPeak?: string;
  seed?: string;
  noise?: string;
  fault?: string[];
  trafficRules?: string;
}

/** Nothing falls back to the model: it runs only when it is named. */
async function serverOf(flags: ServerFlags): Promise<Resources> {
  const { seed, noise, fault, trafficRules } = flags;
  if (flags.backend !== "model") {
    if ((seed ?? noise ?? fault ?? trafficRules) !== undefined)
      throw new InputError("--seed, --noise, --fault and --traffic-rules are for the model. Add --backend model.");
    return hostResources(targetOf(await openHost(flags), flags));
  }
  return modelResources({
    seed: seed === undefined ? undefined : parseNumber("--seed", seed, { least: 0, most: 2 ** 31, whole: true }),
    noise: noise === undefined ? undefined : noise.trim() === "0" ? 0 : parseSize(noise.replace(/\/s$/i, "")),
    faults: fault?.map((name) => chooseName("fault", name, Object.keys(FAULTS) as FaultName[])),
    rules: trafficRules === undefined ? undefined : choosePlatform(trafficRules, await knownPlatforms(flags)).rules,
  });
}

export async function chooseResources(flags: ServerFlags): Promise<Resources> {
  const given = flags.dimmPeak === undefined ? {} : { dimmPeak: parseDimmPeak(flags.dimmPeak) };
  const resources = await serverOf(flags);
  return { ...resources, describe: () => ({ ...resources.describe(), ...given }) };
}
