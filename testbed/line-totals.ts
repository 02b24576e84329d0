import { readFileSync } from "node:fs";
import { CHANNELS, SOCKETS } from "./machine.js";

/** A path of a 64-byte line between the requesting socket's LLC and a DRAM channel of the line's home socket. */
export interface Route {
  requester: number;
  direction: "read" | "write";
  home: number;
  channel: number;
}

/** The order is that of the array in plugin/dram.h. */
const ROUTES: readonly Route[] = SOCKETS.flatMap((requester) =>
  (["read", "write"] as const).flatMap((direction) =>
    SOCKETS.flatMap((home) =>
      Array.from({ length: CHANNELS }, (_, channel) => ({ requester, direction, home, channel })),
    ),
  ),
);

/** Returns the lines that have taken each route since the guest started. */
export function readLineTotals(file: string): { route: Route; lines: number }[] {
  const bytes = readFileSync(file);
  return ROUTES.map((route, index) => ({ route, lines: Number(bytes.readBigUInt64LE(8 * index)) }));
}
