import { gnr } from "./gnr.js";
import { icx } from "./icx.js";
import { type BoxKind, type Server, type Uncore, evenShares } from "./server.js";
import { skx } from "./skx.js";
import { snbep } from "./snbep.js";
import { spr } from "./spr.js";
import { unknown } from "./unknown.js";
import { zen4 } from "./zen4.js";

export const SERVERS = { snbep, skx, icx, spr, gnr, zen4, unknown };

/** The ways in which a server's uncore can be untidy. */
export interface UncoreOptions {
  /** Socket 1 has only half of the DRAM channels. */
  uneven?: boolean | undefined;
  /** The second channel of socket 1 carries no traffic, as when its DIMM has failed. */
  deadChannel?: boolean | undefined;
  /** Kinds of box that the BIOS hides: `upi` on both sockets, or `upi:1` on socket 1 alone. */
  hide?: readonly string[] | undefined;
}

/** `base` is the physical address of the socket's window, if it has one. */
export function uncoreOf(server: Server, socket: number, options: UncoreOptions, base = 0): Uncore {
  const count = server.channels / (options.uneven && socket === 1 ? 2 : 1);
  const channels = options.deadChannel && socket === 1 ? evenShares(count - 1).toSpliced(1, 0, 0) : evenShares(count);
  const hides = (kind: BoxKind): boolean => [kind, `${kind}:${socket}`].some((name) => options.hide?.includes(name));
  return server.uncore({ socket, base, channels, hides });
}
