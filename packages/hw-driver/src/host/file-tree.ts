import { readFileSync, readdirSync, realpathSync } from "node:fs";
import { join, relative } from "node:path";
import { outOfDescriptors } from "@pmon-bench/pmon-core";

/** Files under a root, by relative paths. What cannot be read is undefined or empty. */
export interface FileTree {
  read(path: string, encoding: "utf8" | "latin1"): string | undefined;
  list(folder: string): string[];
  /** Where a path's links lead. */
  resolve(path: string): string | undefined;
}

function orUndefined<Result>(attempt: () => Result): Result | undefined {
  try {
    return attempt();
  } catch (error) {
    // Otherwise a CPU, a node or a PMU would seem to be absent.
    const shortage = outOfDescriptors(error);
    if (shortage) throw shortage;
    return undefined;
  }
}

export function folderTree(root: string): FileTree {
  return {
    read: (path, encoding) => orUndefined(() => readFileSync(join(root, path), encoding)),
    list: (folder) => orUndefined(() => readdirSync(join(root, folder))) ?? [],
    resolve: (path) => orUndefined(() => relative(realpathSync(root), realpathSync(join(root, path)))),
  };
}
