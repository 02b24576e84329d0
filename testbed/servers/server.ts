// How the testbed describes a server. These tables come from the vendors' event definitions and share nothing with
// pmon's platforms, so that the tests can find a mistake in those.
import type { LinuxVersion } from "../debian-kernel.js";
import type { Route } from "../line-totals.js";

export type BoxKind = "imc" | "ha" | "qpi" | "r2pcie" | "r3qpi" | "cha" | "upi" | "b2cmi" | "umc" | "df";

/** A box's registers, as offsets in bytes from its address. */
export interface BoxLayout {
  counters: readonly { control: number; value: number }[];
  controlBytes: 4 | 8;
  bits: number;
  /** The enable bit of a control register. Without one, any event but 0 counts. */
  enable?: bigint;
  /** The box is frozen while all the bits of `freeze` are set. */
  boxControl?: { offset: number; freeze: number; resetControls?: number; resetCounters?: number };
  /** Null for a setting that counts something other than occurrences, such as a threshold. */
  decode(control: bigint): { code: number; umask: number } | null;
}

export interface Box {
  kind: BoxKind;
  /** The box's number among those of its kind on a socket. */
  index: number;
  address: number;
  layout: BoxLayout;
  /** Its part of the traffic that the socket's boxes of this kind see. */
  share: number;
}

export interface PciFunction {
  address: number;
  deviceId: number;
}

/** What one socket has. Addresses are those of ../addresses.ts. */
export interface Uncore {
  functions: readonly PciFunction[];
  boxes: readonly Box[];
  /** The 32-bit words that the firmware has set, by address. */
  words: readonly (readonly [address: number, value: number])[];
}

/** Whether a socket's boxes see the lines that take a route. */
export type Sees = (route: Route, socket: number) => boolean;

export interface TrafficEvent {
  kind: BoxKind;
  code: number;
  selectedBy: (umask: number) => boolean;
  sees: Sees;
  countsPerLine: number;
}

/** One socket, as the guest's options have made it. */
export interface SocketSpec {
  socket: number;
  /** The physical address of the socket's window. */
  base: number;
  /** The share of each DRAM channel that the socket has. */
  channels: readonly number[];
  /** Whether the BIOS hides this kind of box. */
  hides: (kind: BoxKind) => boolean;
}

export interface Server {
  /** QEMU's CPU model. */
  cpu: string;
  /** The oldest of Debian's kernels whose driver knows all of its boxes. */
  linux: LinuxVersion;
  driver: "intel_uncore" | "amd_uncore";
  /** Each PCI function can be a device of QEMU's. MSRs, MMIO and extended configuration space need the window. */
  servedBy: "proxies" | "window";
  channels: number;
  uncore(socket: SocketSpec): Uncore;
  /** Any other event reads 0. */
  events: readonly TrafficEvent[];
}

export const upTo = (count: number): number[] => [...Array(count).keys()];

export const evenShares = (count: number): number[] => Array<number>(count).fill(1 / count);

/** Four counters, unless told otherwise, whose values are 8 bytes apart. */
export const counterRow = (control: number, value: number, controlStep: number, count = 4): BoxLayout["counters"] =>
  upTo(count).map((index) => ({ control: control + controlStep * index, value: value + 8 * index }));

export const boxesOf = (
  kind: BoxKind,
  layout: BoxLayout,
  shares: readonly number[],
  addressOf: (index: number) => number,
): Box[] => shares.map((share, index) => ({ kind, index, address: addressOf(index), layout, share }));

export const field = (control: bigint, low: number, bits: number): number =>
  Number(BigInt.asUintN(bits, control >> BigInt(low)));

export const atHome =
  (direction: Route["direction"], from?: "local" | "remote"): Sees =>
  (route, socket) =>
    route.direction === direction &&
    route.home === socket &&
    (from === undefined || (route.requester === socket) === (from === "local"));

const senderOf = (route: Route): number => (route.direction === "read" ? route.home : route.requester);
export const sent: Sees = (route, socket) => route.requester !== route.home && senderOf(route) === socket;
export const received: Sees = (route, socket) => route.requester !== route.home && senderOf(route) !== socket;
