// The file that `pmon doctor --capture` writes, and that --root reads.
import { readFileSync, statSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import { InputError, MiB, cannotRead, errorCode, formatSize } from "@pmon-bench/pmon-core";
import type { FileTree } from "../file-tree.js";

export const CAPTURE_FORMAT = { format: "pmon-capture", version: 1 } as const;

/** The files of a host that pmon reads, without its identifiers. Paths are relative to the root. */
export interface Capture {
  format: "pmon-capture";
  version: number;
  /** Each file's text. A binary file has one character for each byte. */
  files: Record<string, string>;
  /** Where each link finally leads. */
  links: Record<string, string>;
  /** Folders that matter by their names alone. */
  emptyFolders: string[];
}

/** A host of 768 CPUs takes about 2 MiB. */
const LARGEST_BYTES = 64 * MiB;
const BEGINNING = /^\s*\{\s*"format":\s*"pmon-capture"/;
const WHAT_TO_GIVE = "Give a file that `pmon doctor --capture` wrote, or a folder that holds a host's sys/ and proc/.";

const foreign = (path: string): InputError => new InputError(`${path} is not a pmon capture. ${WHAT_TO_GIVE}`);
const damaged = (path: string, why: string): InputError =>
  new InputError(
    `The capture ${path} is damaged: ${why}. Copy it again, or make a new one with \`pmon doctor --capture\`.`,
  );
const tooLarge = (path: string): InputError =>
  new InputError(`${path} holds more than ${formatSize(LARGEST_BYTES)}, which no capture does. ${WHAT_TO_GIVE}`);

function readBytes(path: string): Buffer {
  let bytes;
  try {
    if (statSync(path).size <= LARGEST_BYTES) bytes = readFileSync(path);
  } catch (error) {
    throw cannotRead(path, error);
  }
  if (!bytes) throw tooLarge(path);
  if (bytes[0] !== 0x1f || bytes[1] !== 0x8b) return bytes;
  try {
    return gunzipSync(bytes, { maxOutputLength: LARGEST_BYTES });
  } catch (error) {
    if (errorCode(error) === "ERR_BUFFER_TOO_LARGE") throw tooLarge(path);
    throw damaged(path, "its gzip data is cut short or corrupt");
  }
}

const readText = (path: string): string => new TextDecoder().decode(readBytes(path));

const isRecord = (value: unknown): value is Record<string, unknown> =>
  typeof value === "object" && value !== null && !Array.isArray(value);
const areTexts = (values: unknown[]): boolean => values.every((value) => typeof value === "string");

export function readCapture(path: string): Capture {
  const text = readText(path);
  let parsed: unknown;
  try {
    parsed = JSON.parse(text);
  } catch {
    throw BEGINNING.test(text) ? damaged(path, "it is cut short, or no longer valid JSON") : foreign(path);
  }
  if (!isRecord(parsed) || parsed["format"] !== CAPTURE_FORMAT.format) throw foreign(path);
  const { version, files, links, emptyFolders } = parsed;
  if (typeof version === "number" && version > CAPTURE_FORMAT.version)
    throw new InputError(`${path} is a capture of version ${version}, which a later pmon wrote. Update pmon.`);
  const isSound = {
    version: version === CAPTURE_FORMAT.version,
    files: isRecord(files) && areTexts(Object.values(files)),
    links: isRecord(links) && areTexts(Object.values(links)),
    emptyFolders: Array.isArray(emptyFolders) && areTexts(emptyFolders),
  };
  const [faulty] = Object.entries(isSound).find(([, holds]) => !holds) ?? [];
  if (faulty !== undefined) throw damaged(path, `its "${faulty}" is missing or has a value of the wrong type`);
  return parsed as unknown as Capture;
}

/** Whether a file is a capture, if perhaps a damaged one or a later pmon's. */
export function isCapture(path: string): boolean {
  try {
    return BEGINNING.test(readText(path));
  } catch {
    return false;
  }
}

export function capturedTree(capture: Capture): FileTree {
  const [files, links] = [new Map(Object.entries(capture.files)), new Map(Object.entries(capture.links))];
  const below = (folder: string, name: string): string => (folder === "" ? name : `${folder}/${name}`);
  const namesIn = (path: string): string[] => path.split("/").filter((name) => name !== "" && name !== ".");
  const folders = new Map(capture.emptyFolders.map((folder) => [folder, new Set<string>()]));
  for (const path of [...files.keys(), ...links.keys(), ...capture.emptyFolders]) {
    let folder = "";
    for (const name of namesIn(path)) {
      folders.set(folder, (folders.get(folder) ?? new Set<string>()).add(name));
      folder = below(folder, name);
    }
  }
  const follow = (path: string): string =>
    namesIn(path).reduce((folder, name) => links.get(below(folder, name)) ?? below(folder, name), "");
  return {
    read: (path) => files.get(follow(path)),
    list: (folder) => [...(folders.get(follow(folder)) ?? [])].sort(),
    resolve(path) {
      const real = follow(path);
      return files.has(real) || folders.has(real) ? real : undefined;
    },
  };
}
