// The PCI devices through which a guest reaches its uncore's registers.
import { CONFIG_SPACE_BYTES, WINDOW } from "./addresses.js";
import { SOCKETS } from "./machine.js";
import type { AddressSpace, ProxyDevice } from "./proxy-device.js";
import { type CountSource, Registers, withFirstFunctions } from "./registers.js";
import { type UncoreOptions, uncoreOf } from "./servers/index.js";
import type { Server } from "./servers/server.js";

export interface UncoreDevice extends ProxyDevice {
  socket: number;
  /** Device and function, in hexadecimal as QEMU takes them. */
  slot: string;
}

const PERFORMANCE_COUNTERS = 0x1101;
/** Linux gives this class 4 KiB of configuration space without asking for a PCIe capability. */
const HOST_BRIDGE = 0x0600;
const BAR = 0x10;

/** Each PCI function is a device of its own, as the direct backend and PCM expect. */
function proxies(server: Server, options: UncoreOptions, countsOf: CountSource): UncoreDevice[] {
  return SOCKETS.flatMap((socket) => {
    const uncore = uncoreOf(server, socket, options);
    const registers = new Registers(socket, uncore, PERFORMANCE_COUNTERS, countsOf);
    return withFirstFunctions(uncore.functions).map(({ address }) => {
      const index = (address - WINDOW.CONFIG) / CONFIG_SPACE_BYTES;
      const config: AddressSpace = {
        read: (offset, length) => registers.read(address + offset, length),
        write: (offset, length, value) => registers.write(address + offset, length, value),
      };
      return { socket, slot: `${(index >> 3).toString(16)}.${index & 7}`, config };
    });
  });
}

/** One device whose BAR holds every register of both sockets. module/uncore_window.c sends MSRs and PCI there. */
function window(server: Server, options: UncoreOptions, countsOf: CountSource): UncoreDevice {
  const barBytes = SOCKETS.length * WINDOW.SOCKET_BYTES;
  const header = Buffer.alloc(256);
  header.writeUInt16LE(WINDOW.VENDOR, 0);
  header.writeUInt16LE(WINDOW.DEVICE, 2);
  header.writeUInt16LE(PERFORMANCE_COUNTERS, 0x0a);
  const config: AddressSpace = {
    read: (offset, length) => BigInt(header.readUIntLE(offset, length)),
    write(offset, length, value) {
      const command = 4;
      if (offset === command) header.writeUInt16LE(Number(value & 0xffffn), command);
      if (offset === BAR && length === 4) header.writeUInt32LE(Number(value & BigInt(-barBytes)), BAR);
    },
  };
  // The registers hold physical addresses, so they are made only once the firmware has placed the BAR.
  const sockets: Registers[] = [];
  const registersAt = (address: number): Registers => {
    const socket = Math.floor((address % barBytes) / WINDOW.SOCKET_BYTES);
    const base = address - (address % WINDOW.SOCKET_BYTES);
    return (sockets[socket] ??= new Registers(socket, uncoreOf(server, socket, options, base), HOST_BRIDGE, countsOf));
  };
  const memory: AddressSpace = {
    read: (address, length) => registersAt(address).read(address % WINDOW.SOCKET_BYTES, length),
    write: (address, length, value) => registersAt(address).write(address % WINDOW.SOCKET_BYTES, length, value),
  };
  return { socket: 0, slot: "1.0", config, memory };
}

export function uncoreDevices(server: Server, options: UncoreOptions, countsOf: CountSource): UncoreDevice[] {
  return server.servedBy === "proxies" ? proxies(server, options, countsOf) : [window(server, options, countsOf)];
}
