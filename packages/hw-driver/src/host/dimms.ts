import { CHANNEL_BYTES, type Host, plural, unique } from "@pmon-bench/pmon-core";
import type { SystemFiles } from "./system-files.js";

const SMBIOS = "sys/firmware/dmi/entries";
const EDAC = "sys/devices/system/edac/mc";
/** Offsets in SMBIOS's structure of type 17, a memory device. */
const AT = { length: 0x01, size: 0x0c, locator: 0x10, bank: 0x11, configuredSpeed: 0x20 };

interface Dimm {
  megatransfers: number;
  /** The DIMM's locator without its slot number, if the firmware names the channel. */
  channel: string | undefined;
}

const SHORTEST = AT.configuredSpeed + 2;
const PLACE = [AT.bank, AT.locator];

function isWhole(raw: Buffer | undefined): raw is Buffer {
  const length = raw?.[AT.length] ?? 0;
  return raw !== undefined && length >= SHORTEST && raw.length >= length;
}

function placeIn(raw: Buffer): string[] {
  const strings = raw.toString("latin1", raw[AT.length]).split("\0");
  return PLACE.map((offset) => strings[(raw[offset] ?? 0) - 1] ?? "");
}

/** A memory device with only its size, speed and slot. The original also has a serial number and an asset tag. */
export function scrubDimm(raw: Buffer | undefined): Buffer | undefined {
  if (!isWhole(raw)) return undefined;
  const kept = Buffer.alloc(SHORTEST);
  kept[AT.length] = SHORTEST;
  for (const offset of [AT.size, AT.configuredSpeed]) raw.copy(kept, offset, offset, offset + 2);
  PLACE.forEach((offset, index) => (kept[offset] = index + 1));
  return Buffer.concat([kept, Buffer.from(`${placeIn(raw).join("\0")}\0\0`, "latin1")]);
}

function dimmIn(raw: Buffer | undefined): Dimm[] {
  if (!isWhole(raw) || raw.readUInt16LE(AT.size) === 0) return [];
  const channel = placeIn(raw)
    // Some firmware names the slot before the channel.
    .map((text) => text.replace(/(dimm|slot)[ _#-]?\d+/gi, ""))
    .map((text) => /^.*(cpu|p|node|socket)[ _]?\d.*chan(nel)?[ _]?([a-z]\b|[a-z](?=_)|\d+)/i.exec(text)?.[0])
    .find(Boolean);
  return [{ megatransfers: raw.readUInt16LE(AT.configuredSpeed), channel }];
}

/** Only root may read these. */
function readDimms(files: SystemFiles): Dimm[] {
  return files.numbered(SMBIOS, "17-").flatMap((entry) => dimmIn(files.bytes(`${SMBIOS}/17-${entry}/raw`)));
}

function edacChannels(files: SystemFiles): string[] {
  return files.numbered(EDAC, "mc").flatMap((controller) => {
    const folder = `${EDAC}/mc${controller}`;
    return files.list(folder).flatMap((entry) => {
      const channel = /channel (\d+)/.exec(files.text(`${folder}/${entry}/dimm_location`) ?? "")?.[1];
      return channel !== undefined && files.number(`${folder}/${entry}/size`) ? `${controller} ${channel}` : [];
    });
  });
}

/** SMBIOS gives the speed. Two DIMMs may share a channel, so SMBIOS or EDAC must also name the channels. */
export function readDimmPeak(files: SystemFiles): Host["dimmPeak"] {
  const dimms = readDimms(files);
  const speed = Math.min(...dimms.map(({ megatransfers }) => megatransfers));
  const named = dimms.every(({ channel }) => channel !== undefined) ? dimms.map(({ channel }) => channel) : undefined;
  const channels = unique(named ?? edacChannels(files)).length;
  if (!(speed > 0 && speed < 0xffff) || channels === 0 || channels > dimms.length) return undefined;
  return {
    bytesPerSecond: channels * speed * 1e6 * CHANNEL_BYTES,
    basis: `${plural(channels, "channel")} at ${speed} MT/s, by ${named ? "SMBIOS" : "SMBIOS and EDAC"}`,
  };
}
