// Tells the iMC PMUs that stand for no channel from channels that are empty or dead.
import { groupBy } from "../collections.js";
import type { Host } from "../run-file/index.js";
import type { ChannelSlots, Platform } from "./definition.js";
import { PLATFORMS, findPlatform } from "./index.js";

/** All that one box of one socket counted. */
interface BoxTotal {
  socket: number | null;
  box: string;
  total: number;
}

export type KnownHost = Pick<Host, "platform"> & { processor?: Pick<Host["processor"], "model" | "name"> };

interface Slot<Box> {
  box: Box;
  number: number;
  isSilent: boolean;
}

function slotsOf(platform: Platform, processor: KnownHost["processor"]): ChannelSlots | undefined {
  return platform.channelSlots?.find(
    ({ models, nameIncludes = "" }) =>
      (models?.includes(processor?.model ?? -1) ?? true) && (processor?.name ?? "").includes(nameIncludes),
  );
}

/** An older driver lists fewer slots to a controller, so its numbers mean other channels. */
function isOldListing({ kernelFaults = [] }: Platform, numbers: readonly number[]): boolean {
  return kernelFaults.some(
    ({ pmu, wrongBoxCount }) =>
      pmu === "uncore_imc" && numbers.length === wrongBoxCount && Math.max(...numbers) === wrongBoxCount - 1,
  );
}

/** Most recordings do not name their processor, but a whole listing with just the unused slots at 0 gives it away. */
function isTelltale({ listed, perGroup, usuallyUnused }: ChannelSlots, slots: readonly Slot<unknown>[]): boolean {
  const unused = slots.filter(({ number }) => number % perGroup === usuallyUnused);
  return slots.length === listed && unused.length === listed / perGroup && unused.every(({ isSilent }) => isSilent);
}

function layoutOf(host: KnownHost | undefined, slots: readonly Slot<unknown>[]): ChannelSlots | undefined {
  const platform = findPlatform(host?.platform ?? null);
  if (!platform)
    return PLATFORMS.flatMap((known) => slotsOf(known, host?.processor) ?? []).find((any) => isTelltale(any, slots));
  const numbers = slots.map(({ number }) => number);
  return isOldListing(platform, numbers) ? undefined : slotsOf(platform, host?.processor);
}

/** Leaves out the slots that Linux lists and the processor does not use. Other kinds of box all stay. */
export function withoutUnusedSlots<Box extends BoxTotal>(boxes: readonly Box[], host?: KnownHost): Box[] {
  const unused = [...groupBy(boxes, ({ socket }) => socket).values()].flatMap((ofSocket) => {
    const slots = ofSocket.flatMap((box): Slot<Box>[] => {
      const number = /^(?:uncore_)?imc_(\d+)$/.exec(box.box)?.[1];
      return number === undefined ? [] : [{ box, number: Number(number), isSilent: box.total === 0 }];
    });
    const layout = layoutOf(host, slots);
    if (!layout) return [];
    const { perGroup, channels, usuallyUnused, lacksGroups = false } = layout;
    return [...groupBy(slots, ({ number }) => Math.floor(number / perGroup)).values()].flatMap((group) => {
      const silent = group.filter(({ isSilent }) => isSilent);
      const live = group.length - silent.length;
      const isSound = live >= channels || (live === 0 && lacksGroups);
      return silent.filter(({ number }) => isSound || number % perGroup === usuallyUnused).map(({ box }) => box);
    });
  });
  return boxes.filter((box) => !unused.includes(box));
}
