// A fleet's folder has one folder for each node, with its run or its problem.
import { existsSync, readFileSync, renameSync, rmSync } from "node:fs";
import { join } from "node:path";
import { InputError, type Run } from "@pmon-bench/pmon-core";
import { PROBLEM_FILE, loadRun, mayExist } from "@pmon-bench/library/files/load-runs";
import { checkWritableFolder, pathsIn } from "@pmon-bench/library/files/output-folder";
import { cannotWrite, writeTextFile } from "@pmon-bench/engine/files";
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
    return mayExist(this.runFile) ? loadRun(this.runFile) : undefined;
  }

  /** Makes way for a new run, and keeps the file that could not be read. Returns its new path. */
  setRunAside(): string {
    let path = `${this.runFile}.unreadable`;
    for (let copy = 2; existsSync(path); copy++) path = `${this.runFile}.unreadable-${copy}`;
    try {
      renameSync(this.runFile, path);
      // `pmon run` refuses a folder that holds a report and no run. That report may be all that is left to read.
      const { reportFile } = pathsIn(this.path);
      if (existsSync(reportFile)) renameSync(reportFile, `${path}.html`);
    } catch (error) {
      throw cannotWrite(path, error, "--out");
    }
    return path;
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
    const file = join(this.path, PROBLEM_FILE);
    if (reason === undefined && !existsSync(file)) return;
    checkWritableFolder(this.path, "--out");
    if (reason === undefined) rmSync(file, { force: true });
    else writeTextFile(file, `${reason}\n`);
  }
}
