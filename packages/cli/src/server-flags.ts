// The flags that describe the server of an imported file.
import { parseNumber } from "@pmon-bench/engine/values";
import type { StatedServer } from "@pmon-bench/library";
import { parseDimmPeak } from "./dimm-peak.js";
import { given } from "./flags.js";

export type ServerFlags = Partial<Record<keyof StatedServer, string>>;

export function statedServerOf({ processor, sockets, cores, dimmPeak }: ServerFlags): StatedServer {
  return {
    processor,
    sockets: given(sockets, (text) => parseNumber("--sockets", text, { least: 1, most: 64, whole: true })),
    cores: given(cores, (text) => parseNumber("--cores", text, { least: 1, most: 4096, whole: true })),
    dimmPeak: given(dimmPeak, parseDimmPeak),
  };
}
