import { elementAt } from "../collections.js";
import type { Processor } from "../run-file/index.js";
import type { Catalogue } from "../uncore/catalogue.js";
import { bdx } from "./bdx.js";
import { clx } from "./clx.js";
import { cmn } from "./cmn.js";
import type { Platform, Range } from "./definition.js";
import { emr } from "./emr.js";
import { gnr } from "./gnr.js";
import { grace } from "./grace.js";
import { hsx } from "./hsx.js";
import { icx } from "./icx.js";
import { ivt } from "./ivt.js";
import { kunpeng } from "./kunpeng.js";
import { skx } from "./skx.js";
import { snbep } from "./snbep.js";
import { spr } from "./spr.js";
import { srf } from "./srf.js";
import { yitian } from "./yitian.js";
import { zen2 } from "./zen2.js";
import { zen3 } from "./zen3.js";
import { zen4 } from "./zen4.js";
import { zen5 } from "./zen5.js";

export type { Platform } from "./definition.js";

export const PLATFORMS: readonly Platform[] = [
  snbep,
  ivt,
  hsx,
  bdx,
  skx,
  clx,
  icx,
  spr,
  emr,
  gnr,
  srf,
  zen2,
  zen3,
  zen4,
  zen5,
  grace,
  kunpeng,
  yitian,
  // A server with a CMN may also have PMUs in its memory controllers, which tell more. So this comes last.
  cmn,
];

export function findPlatform(name: string | null): Platform | undefined {
  return PLATFORMS.find((platform) => platform.name === name);
}

export type RegisterPlatform = Platform & { catalogue: Catalogue };

/** The platform itself if it has register definitions, and otherwise the first built-in one that has. */
export function registerPlatformFor(platform?: Platform): RegisterPlatform {
  const candidates = [platform, ...PLATFORMS].filter((known): known is RegisterPlatform => Boolean(known?.catalogue));
  return elementAt(candidates, 0);
}

function within(value: number | null, range: number | Range): boolean {
  const [first, last] = typeof range === "number" ? [range, range] : range;
  return value !== null && value >= first && value <= last;
}

/** The first of `platforms` that fits, by a PMU's name or by the CPU id. */
export function detectPlatform(
  processor: Processor,
  pmuNames: readonly string[],
  platforms = PLATFORMS,
): Platform | undefined {
  return platforms.find(
    ({ vendor, family, models = [], steppings, pmuPrefix }) =>
      (pmuPrefix !== undefined && pmuNames.some((name) => name.startsWith(pmuPrefix))) ||
      (vendor === processor.vendor &&
        family === processor.family &&
        models.some((model) => within(processor.model, model)) &&
        (steppings === undefined || within(processor.stepping, steppings))),
  );
}
