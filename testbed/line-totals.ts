import { readFileSync } from "node:fs";
import { SOCKETS } from "./machine.js";

/** A path of a 64-byte line between the requesting socket's LLC and the DRAM of the line's home socket. */
export interface Route {
  requester: number;
  direction: "read" | "write";
  home: number;
}

export type LineTotals = readonly { route: Route; lines: number }[];

/** The order is that of the array in plugin/dram.h. */
export const ROUTES: readonly Route[] = SOCKETS.flatMap((requester) =>
  (["read", "write"] as const).flatMap((direction) => SOCKETS.map((home) => ({ requester, direction, home }))),
);

/** Returns the lines that have taken each route since the guest started. */
export function readLineTotals(file: string): LineTotals {
  const bytes = readFileSync(file);
  return ROUTES.map((route, index) => ({ route, lines: Number(bytes.readBigUInt64LE(8 * index)) }));
}
