import { closeSync, fstatSync, openSync, readSync } from "node:fs";
import { StringDecoder } from "node:string_decoder";
import { InputError, MiB, cannotRead, encodingOf } from "@pmon-bench/pmon-core";

const CHUNK_BYTES = MiB;
/** Enough to tell a format by. A pipe's first read may bring less. */
const HEAD_LENGTH = 256;
const PACKED = { "1f8b": "gzip", "28b5": "zstd", fd37: "xz", "425a": "bzip2", "504b": "zip" } as Partial<
  Record<string, string>
>;

export interface Chunk {
  text: string;
  /** The part of the file that has been read. A pipe has no size, so its fraction stays 0. */
  fraction: number;
}

/** A file that is open for one reading, since a pipe allows no more. */
export interface OpenText {
  path: string;
  /** The first chunk's text, which `chunks` gives too. */
  head: string;
  /** The file is closed when a loop over these ends or is left. */
  chunks: Iterable<Chunk>;
  close(): void;
}

function decoderFor(encoding: string): (bytes: Buffer) => string {
  // A streaming TextDecoder takes several times as long.
  const decoder = encoding === "utf-8" ? new StringDecoder() : new TextDecoder(encoding);
  return (bytes) => (decoder instanceof StringDecoder ? decoder.write(bytes) : decoder.decode(bytes, { stream: true }));
}

function* readChunks(path: string, command: string): Generator<Chunk, void> {
  const chunk = Buffer.allocUnsafe(CHUNK_BYTES);
  const attempt = <Result>(action: () => Result): Result => {
    try {
      return action();
    } catch (error) {
      throw cannotRead(path, error);
    }
  };
  const fd = attempt(() => openSync(path === "-" ? "/dev/stdin" : path, "r"));
  const read = (least: number): Buffer => {
    let length = 0;
    for (let more = 1; more > 0 && length < least; length += more)
      more = attempt(() => readSync(fd, chunk, length, CHUNK_BYTES - length, null));
    return chunk.subarray(0, length);
  };
  try {
    const { size } = fstatSync(fd);
    let bytes = read(HEAD_LENGTH);
    const packer = bytes.subarray(0, 64).some((byte) => byte > 127 || byte < 9)
      ? PACKED[bytes.toString("hex", 0, 2)]
      : undefined;
    if (packer !== undefined)
      throw new InputError(`${path} is compressed with ${packer}. Decompress it, or pipe it to \`${command} -\`.`);
    const decode = decoderFor(encodingOf(bytes));
    for (let bytesRead = 0; bytes.length > 0; bytes = read(1)) {
      const text = bytesRead === 0 ? decode(bytes).replace(/^\ufeff/, "") : decode(bytes);
      bytesRead += bytes.length;
      yield { text, fraction: size > 0 ? Math.min(1, bytesRead / size) : 0 };
    }
  } finally {
    closeSync(fd);
  }
}

/**
 * Opens a file, or standard input if `path` is "-". A program's output may be in any encoding, so stray bytes are no
 * error. `command` is the one that an error advises to pipe the file to.
 */
export function openText(path: string, command: string): OpenText {
  const rest = readChunks(path, command);
  const first = rest.next();
  const close = (): void => void rest.return();
  function* all(): Generator<Chunk> {
    try {
      if (!first.done) yield first.value;
      yield* rest;
    } finally {
      close();
    }
  }
  return { path, head: first.value?.text ?? "", chunks: all(), close };
}
