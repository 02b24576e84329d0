import { closest } from "fastest-levenshtein";
import { descriptorShortage } from "./descriptors.js";

/** A failure whose message tells the user the cause and the remedy; no stack trace is wanted. */
export abstract class PmonError extends Error {
  abstract readonly exitCode: number;
}

/** The request is wrong on any host. */
export class InputError extends PmonError {
  override readonly name = "InputError";
  readonly exitCode = 2;
}

/** The request is sound, but this host cannot do it. */
export class HostError extends PmonError {
  override readonly name = "HostError";
  readonly exitCode = 3;
}

/** The system's name for a failure, such as `ENOENT`. */
export function errorCode(error: unknown): string | undefined {
  return error instanceof Error && "code" in error && typeof error.code === "string" ? error.code : undefined;
}

export function errorMessage(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

const CAUSES: Record<string, string> = {
  ENOENT: "it does not exist",
  EACCES: "permission is denied",
  EPERM: "permission is denied",
  EROFS: "its file system is read-only",
  ENOSPC: "the disk is full",
  EDQUOT: "the disk quota is used up",
  EFBIG: "the file would be larger than `ulimit -f` or the file system allows",
  EMFILE: "the limit on open files (`ulimit -n`) is too low",
  EISDIR: "it is a folder",
  ENOTDIR: "part of its path is a file",
  EEXIST: "a file has that name",
};

export function fileFailure(error: unknown): string {
  return CAUSES[errorCode(error) ?? ""] ?? errorMessage(error);
}

/** The error to give for a lack of file descriptors, which is no fault of the file that was being opened. */
export function outOfDescriptors(error: unknown): HostError | undefined {
  const shortage = descriptorShortage(error);
  return shortage === undefined ? undefined : new HostError(shortage);
}

export function cannotRead(path: string, error: unknown): PmonError {
  return outOfDescriptors(error) ?? new InputError(`Cannot read ${path}: ${fileFailure(error)}. Check the path.`);
}

const MOST_NAMES_LISTED = 12;

/** A sentence that offers the valid name nearest to a wrong one. */
export function suggest(name: string, valid: readonly string[]): string {
  if (valid.length === 0) return "";
  const lower = valid.map((candidate) => candidate.toLowerCase());
  return `Did you mean "${valid[lower.indexOf(closest(name.toLowerCase(), lower))] ?? ""}"?`;
}

/** Names the unknown thing and its nearest valid name, then lists the choices or says where to find them. */
export function describeUnknown(kind: string, name: string, valid: readonly string[], where = ""): string {
  const choices = valid.length > 1 && valid.length <= MOST_NAMES_LISTED ? `Choose from: ${valid.join(", ")}.` : "";
  return [`Unknown ${kind} "${name}".`, suggest(name, valid), where || choices].filter(Boolean).join(" ");
}

/** The valid name that equals `name` but for letter case. */
export function chooseName<Name extends string>(kind: string, name: string, valid: readonly Name[]): Name {
  const found = valid.find((candidate) => candidate.toLowerCase() === name.trim().toLowerCase());
  if (found === undefined) throw new InputError(describeUnknown(kind, name, valid));
  return found;
}
