// A fleet's folder has one folder for each node, with its run or its problem.
import { existsSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { InputError, type Run } from "@pmon-bench/pmon-core";
import { PROBLEM_FILE, loadRun } from "@pmon-bench/library/files/load-runs";
import { checkWritableFolder, pathsIn } from "@pmon-bench/library/files/output-folder";
import { writeTextFile } from "@pmon-bench/engine/files";
import { isComplete } from "../results-folder.js";

const LOG_TAIL_CHARACTERS = 300;

export class NodeFolder {
  readonly path: string;
  readonly runFile: string;
  readonly logFile: string;

  constructor(
    fleet: string,
    readonly node: string,
  ) {
    this.path = join(
      fleet,
      node.replace(/^\.|[^\w.@+-]/g, (character) => `_${character.charCodeAt(0).toString(16)}`),
    );
    this.runFile = pathsIn(this.path).runFile;
    this.logFile = join(this.path, "job.log");
  }

  /** Throws if there is a file that cannot be read. */
  run(): Run | undefined {
    return existsSync(this.runFile) ? loadRun(this.runFile) : undefined;
  }

  #hasRun(isWanted: (run: Run) => boolean): boolean {
    try {
      const run = this.run();
      return run !== undefined && isWanted(run);
    } catch (error) {
      if (error instanceof InputError) return false;
      throw error;
    }
  }

  /** Its run has reached the end, though steps or points may have failed. */
  isFinished(): boolean {
    return this.#hasRun(({ unfinished }) => unfinished === undefined);
  }

  isComplete(): boolean {
    return this.#hasRun(isComplete);
  }

  logTail(): string {
    return existsSync(this.logFile)
      ? readFileSync(this.logFile, "utf8").trim().slice(-LOG_TAIL_CHARACTERS).replace(/\s+/g, " ")
      : "";
  }

  noteProblem(reason: string | undefined): void {
    checkWritableFolder(this.path, "--out");
    if (reason === undefined) rmSync(join(this.path, PROBLEM_FILE), { force: true });
    else writeTextFile(join(this.path, PROBLEM_FILE), `${reason}\n`);
  }
}
