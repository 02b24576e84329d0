import { join } from "node:path";
import { valueReader } from "@pmon-bench/pmon-core";
import { folderWith } from "../../../test-support/files.js";
import { importRecording } from "../src/index.ts";

/** A recording's values, with `total(name)` and `rate(name)` over all sockets or one. */
export async function imported(path, options) {
  const [recording] = (await importRecording(path, options)).steps;
  const values = valueReader(recording.subjects)({ counts: recording.counts, seconds: recording.seconds ?? NaN });
  const total = (name, socket) => {
    const rows = values.filter((value) => value.name === name && (socket === undefined || value.socket === socket));
    return rows.length === 0 || rows.some(({ value }) => value === null)
      ? null
      : rows.reduce((sum, { value }) => sum + value, 0);
  };
  return {
    ...recording,
    values,
    total,
    rate: (name, socket) => total(name, socket) / recording.seconds,
    warned: recording.warnings.join("\n"),
  };
}

/** Imports a file that holds `content`. */
export const importedText = (content, options) => imported(join(folderWith({ file: content }), "file"), options);
