import {
  type BoxSnapshot,
  type Counters,
  DirectCounters,
  HostError,
  POLL_SECONDS,
  type Pass,
  type RegisterPort,
  type UncoreLayout,
  applyWrites,
  cleanUpWrites,
  errorMessage,
  findBox,
  guardPort,
  restoreWrites,
  runningControls,
  takeSnapshot,
} from "@pmon-bench/pmon-core";
import { type UncoreBackend, absentBox, checkProgrammable, unreachableFilters } from "../counting/backend.js";
import type { PerfHost } from "../perf/perf-host.js";
import { discoverLayout } from "./discover.js";
import { FilePort } from "./file-port.js";
import { Journal } from "./journal.js";
import { onExit } from "./on-exit.js";

export function checkDirect(passes: readonly Pass[], { boxes, nodeIds }: UncoreLayout): void {
  for (const { event } of passes.flat()) {
    checkProgrammable(event, nodeIds);
    const ofType = boxes.filter(({ type }) => type === event.definition.box);
    if (ofType.length === 0) throw absentBox(event);
    if (Object.keys(event.filters).length > 0 && ofType.some(({ filterLocation }) => !filterLocation))
      throw unreachableFilters(event);
  }
}

/** Programs the boxes' registers itself, and leaves them as it found them. */
export class DirectBackend implements UncoreBackend {
  readonly warnings: string[] = [];
  readonly #rawPort: RegisterPort & { close(): void };
  readonly #port: RegisterPort;
  readonly #layout: UncoreLayout;
  #journal: Journal | undefined;
  #found: BoxSnapshot[] | undefined;
  #cancelOnExit: (() => void) | undefined;

  /** `passes` are all that will be started. `force` takes over counters that are running. */
  constructor(
    host: PerfHost,
    passes: readonly Pass[],
    force: boolean,
    port: RegisterPort & { close(): void } = new FilePort(host.files),
  ) {
    this.#rawPort = port;
    try {
      this.#layout = discoverLayout(host, port);
      this.#port = guardPort(port, this.#layout);
      checkDirect(passes, this.#layout);
      const journal = (this.#journal = new Journal(host.files));
      this.#cancelOnExit = onExit(() => this.close());
      this.#cleanUpAfterKill(journal);
      const found = takeSnapshot(this.#port, this.#layout, passes);
      if (!force) this.#refuseRunning(found);
      journal.record(found);
      this.#found = found;
    } catch (error) {
      this.close();
      throw error;
    }
  }

  #running(snapshot: BoxSnapshot): string[] {
    const box = findBox(this.#layout, snapshot);
    return box ? runningControls(this.#port, box) : [];
  }

  /** One box that fails must not keep the others from being restored. */
  #restore(snapshots: readonly BoxSnapshot[]): void {
    const failures = snapshots.flatMap((snapshot) => {
      const box = findBox(this.#layout, snapshot);
      try {
        if (box) applyWrites(this.#port, restoreWrites(box, snapshot));
        return [];
      } catch (error) {
        return errorMessage(error);
      }
    });
    if (failures.length > 0)
      throw new HostError(
        `${failures[0] ?? ""}\nSome registers are not as they were found. The next direct run will try again.`,
      );
  }

  #cleanUpAfterKill(journal: Journal): void {
    const leftOver = journal.leftOver();
    if (leftOver.length > 0)
      this.warnings.push("An earlier direct run was killed. The registers that it left were put back first.");
    for (const snapshot of leftOver) {
      const box = findBox(this.#layout, snapshot);
      if (!box) continue;
      const { writes, taken } = cleanUpWrites(this.#port, box, snapshot);
      applyWrites(this.#port, writes);
      if (taken)
        this.warnings.push(
          `Another program uses ${box.name} on socket ${box.socket} now, so there only that run's own counters were stopped.`,
        );
    }
    journal.clear();
  }

  #refuseRunning(found: readonly BoxSnapshot[]): void {
    const busy = found.find((box) => this.#running(box).length > 0);
    if (!busy) return;
    throw new HostError(
      `${busy.name} on socket ${busy.socket} is counting already (control ${this.#running(busy).join(", ")}), perhaps for perf, PCM or LIKWID. ` +
        "Stop that program, or add --force to take its counters and spoil its results.",
    );
  }

  start(pass: Pass): Counters {
    if (!this.#found) throw new RangeError("The direct backend is closed");
    const counters = new DirectCounters(this.#port, this.#layout, pass);
    const poll = setInterval(() => {
      try {
        counters.read();
      } catch {
        // The caller's next read fails in the same way, and reports the error.
      }
    }, 1000 * POLL_SECONDS).unref();
    return {
      read: () => counters.read(),
      close: () => {
        clearInterval(poll);
        if (this.#found) counters.close();
      },
    };
  }

  close(): void {
    const [found, journal] = [this.#found, this.#journal];
    this.#found = this.#journal = undefined;
    try {
      if (found) {
        this.#restore(found);
        journal?.clear();
      }
    } finally {
      this.#cancelOnExit?.();
      journal?.unlock();
      this.#rawPort.close();
    }
  }
}
