import { join } from "node:path";
import { folderWith } from "./files.js";

const HEADER = "run,kernel,seconds,load_bytes,store_bytes,event,box,count";

/** Each kernel is `[name, GB loaded, GB stored, { event: GB counted }]`. Two boxes share a count, and the repeats differ a little. */
export function fileOf(kernels, repeats = 3) {
  const rows = kernels.flatMap(([kernel, loaded, stored, events], index) =>
    Array.from({ length: repeats }, (_, repeat) =>
      Object.entries(events).flatMap(([event, gigabytes]) =>
        ["M0", "M1"].map((box) =>
          [
            `${index}-${repeat}`,
            kernel,
            1,
            loaded * 1e9,
            stored * 1e9,
            event,
            box,
            Math.round((gigabytes * 1e9) / 128) + 1000 * repeat,
          ].join(),
        ),
      ),
    ).flat(),
  );
  return join(folderWith({ "runs.csv": `${[HEADER, ...rows].join("\n")}\n` }), "runs.csv");
}

export const LOAD = ["load", 64, 0, { RD: 64, WR: 0 }];
export const STORE = ["store", 0, 64, { RD: 64, WR: 64 }];
