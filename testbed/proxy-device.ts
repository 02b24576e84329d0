import type { Duplex } from "node:stream";

export interface AddressSpace {
  read(address: number, length: number): bigint;
  write(address: number, length: number, value: bigint): void;
}

/** A PCI function that the testbed serves. */
export interface ProxyDevice {
  config: AddressSpace;
  /** What its BARs lead to, by physical address. */
  memory?: AddressSpace;
}

// QEMU's multi-process protocol: a 32-bit command and a 64-bit size in a 16-byte header, then the body.
const HEADER_BYTES = 16;
const RETURN = 1;
const WRITE_CONFIG = 2;
const READ_CONFIG = 3;
const WRITE_BAR = 4;
const READ_BAR = 5;
const RESET = 7;

function reply(value: bigint): Buffer {
  const message = Buffer.alloc(HEADER_BYTES + 8);
  message.writeInt32LE(RETURN, 0);
  message.writeBigUInt64LE(8n, 8);
  message.writeBigUInt64LE(value, HEADER_BYTES);
  return message;
}

function answer({ config, memory }: ProxyDevice, command: number, body: Buffer): bigint | undefined {
  switch (command) {
    case READ_CONFIG:
      return config.read(body.readUInt32LE(0), body.readInt32LE(8));
    case WRITE_CONFIG:
      config.write(body.readUInt32LE(0), body.readInt32LE(8), BigInt(body.readUInt32LE(4)));
      return 0n;
    case READ_BAR:
      return memory?.read(Number(body.readBigUInt64LE(0)), body.readUInt32LE(16)) ?? 0n;
    case WRITE_BAR:
      memory?.write(Number(body.readBigUInt64LE(0)), body.readUInt32LE(16), body.readBigUInt64LE(8));
      return 0n;
    default:
      // QEMU expects no reply to its messages about guest memory and interrupts.
      return command === RESET ? 0n : undefined;
  }
}

/** Serves one `x-pci-proxy-dev` over its socket. */
export function serveProxyDevice(channel: Duplex, device: ProxyDevice): void {
  let pending = Buffer.alloc(0);
  // QEMU resets the connection whenever it exits, so that is no error.
  channel.on("error", () => undefined);
  channel.on("data", (chunk: Buffer) => {
    pending = Buffer.concat([pending, chunk]);
    while (pending.length >= HEADER_BYTES) {
      const end = HEADER_BYTES + Number(pending.readBigUInt64LE(8));
      if (pending.length < end) return;
      const value = answer(device, pending.readInt32LE(0), pending.subarray(HEADER_BYTES, end));
      if (value !== undefined) channel.write(reply(value));
      pending = pending.subarray(end);
    }
  });
}
