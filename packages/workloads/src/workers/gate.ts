// The cells. The team's threads read the first, and native/team.h has the same values for it.
const STATE = 0;
const PHASE = 1;

const CLOSED = 0;
const OPEN = 1;
const DISMISSED = 2;

/** How far the team has got. A dismissal counts as the last phase, so that it ends every wait. */
const PHASES = { ready: 1, ended: 2, dismissed: 3 };
export type Phase = Exclude<keyof typeof PHASES, "dismissed">;

/**
 * The shared memory through which the main thread starts and cancels one sample, and hears of its end. It holds the threads
 * until the counters have been read, and holds their results until the counters have been read again.
 */
export class Gate {
  constructor(readonly cells: Int32Array = new Int32Array(new SharedArrayBuffer(2 * Int32Array.BYTES_PER_ELEMENT))) {}

  get isDismissed(): boolean {
    return Atomics.load(this.cells, STATE) === DISMISSED;
  }

  /** Starts all threads with one store. */
  open(): void {
    Atomics.compareExchange(this.cells, STATE, CLOSED, OPEN);
  }

  /** Threads that wait do not start, and those that run give up. */
  dismiss(): void {
    Atomics.store(this.cells, STATE, DISMISSED);
    Atomics.store(this.cells, PHASE, PHASES.dismissed);
    Atomics.notify(this.cells, PHASE);
  }

  /** In the worker: says that every thread has reached a phase. */
  announce(phase: Phase): void {
    Atomics.compareExchange(this.cells, PHASE, PHASES[phase] - 1, PHASES[phase]);
    Atomics.notify(this.cells, PHASE);
  }

  /** In the worker: blocks from the end of the sample until it is dismissed. */
  holdResults(): void {
    while (Atomics.load(this.cells, PHASE) === PHASES.ended) Atomics.wait(this.cells, PHASE, PHASES.ended);
  }

  async reached(phase: Phase): Promise<void> {
    for (let now; (now = Atomics.load(this.cells, PHASE)) < PHASES[phase];)
      await Atomics.waitAsync(this.cells, PHASE, now).value;
  }

  /** Blocks this thread, so that none of its timers and tasks run. Returns whether the sample ended in the time. */
  blockUntilEnded(mostMs: number): boolean {
    while (Atomics.load(this.cells, PHASE) === PHASES.ready)
      if (Atomics.wait(this.cells, PHASE, PHASES.ready, mostMs) === "timed-out") return false;
    return true;
  }
}
