import type { Duplex } from "node:stream";
import type { ConfigSpace } from "./config-space.js";

// QEMU's multi-process protocol: a 32-bit command and a 64-bit size in a 16-byte header, then the body.
const HEADER_BYTES = 16;
const RETURN = 1;
const WRITE_CONFIG = 2;
const READ_CONFIG = 3;
const RESET = 7;

function reply(value: number): Buffer {
  const message = Buffer.alloc(HEADER_BYTES + 8);
  message.writeInt32LE(RETURN, 0);
  message.writeBigUInt64LE(8n, 8);
  message.writeBigUInt64LE(BigInt(value), HEADER_BYTES);
  return message;
}

function answer(space: ConfigSpace, command: number, body: Buffer): number | undefined {
  if (command === READ_CONFIG) return space.read(body.readUInt32LE(0), body.readInt32LE(8));
  if (command === WRITE_CONFIG) space.write(body.readUInt32LE(0), body.readInt32LE(8), body.readUInt32LE(4));
  // QEMU expects no reply to its messages about guest memory and interrupts.
  return command === WRITE_CONFIG || command === RESET ? 0 : undefined;
}

/** Serves one `x-pci-proxy-dev` over its socket. */
export function serveProxyDevice(channel: Duplex, space: ConfigSpace): void {
  let pending = Buffer.alloc(0);
  // QEMU resets the connection whenever it exits, so that is no error.
  channel.on("error", () => undefined);
  channel.on("data", (chunk: Buffer) => {
    pending = Buffer.concat([pending, chunk]);
    while (pending.length >= HEADER_BYTES) {
      const end = HEADER_BYTES + Number(pending.readBigUInt64LE(8));
      if (pending.length < end) return;
      const value = answer(space, pending.readInt32LE(0), pending.subarray(HEADER_BYTES, end));
      if (value !== undefined) channel.write(reply(value));
      pending = pending.subarray(end);
    }
  });
}
