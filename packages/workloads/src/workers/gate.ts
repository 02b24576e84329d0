const ARRIVED = 0;
const STATE = 1;
const AWAKE = 2;
const PARTIES = 3;
const FINISHED = 4;

const CLOSED = 0;
const OPEN = 1;
const DISMISSED = 2;

/**
 * Holds workers until the counters have been read, then lets them all start within microseconds of each other. It holds
 * them again as they finish, so that sending their results is not counted.
 */
export class Gate {
  readonly #cells: Int32Array;

  constructor(readonly memory: SharedArrayBuffer) {
    this.#cells = new Int32Array(memory);
  }

  static for(parties: number): Gate {
    const gate = new Gate(new SharedArrayBuffer(5 * Int32Array.BYTES_PER_ELEMENT));
    gate.#cells[PARTIES] = parties;
    return gate;
  }

  /** In a worker: blocks until the gate opens. Returns false if the run was cancelled. */
  pass(): boolean {
    const cells = this.#cells;
    const parties = Atomics.load(cells, PARTIES);
    if (Atomics.add(cells, ARRIVED, 1) + 1 === parties) Atomics.notify(cells, ARRIVED);
    Atomics.wait(cells, STATE, CLOSED);
    // Waking from sleep takes each thread a different time, so the threads then spin until all are awake.
    Atomics.add(cells, AWAKE, 1);
    while (Atomics.load(cells, STATE) === OPEN) {
      if (Atomics.load(cells, AWAKE) === parties) return true;
    }
    return false;
  }

  /** In a worker: blocks until it is dismissed. */
  finish(): void {
    const cells = this.#cells;
    if (Atomics.add(cells, FINISHED, 1) + 1 === Atomics.load(cells, PARTIES)) Atomics.notify(cells, FINISHED);
    Atomics.wait(cells, STATE, OPEN);
  }

  async #allAt(cell: number): Promise<void> {
    const cells = this.#cells;
    for (;;) {
      const count = Atomics.load(cells, cell);
      if (count === Atomics.load(cells, PARTIES) || Atomics.load(cells, STATE) === DISMISSED) return;
      await Atomics.waitAsync(cells, cell, count).value;
    }
  }

  allArrived(): Promise<void> {
    return this.#allAt(ARRIVED);
  }

  allFinished(): Promise<void> {
    return this.#allAt(FINISHED);
  }

  /** Blocks this thread, so that none of its timers and tasks run. Returns whether all finished in the time. */
  blockUntilFinished(mostMs: number): boolean {
    const cells = this.#cells;
    for (;;) {
      const count = Atomics.load(cells, FINISHED);
      if (count === Atomics.load(cells, PARTIES)) return true;
      if (Atomics.wait(cells, FINISHED, count, mostMs) === "timed-out") return false;
    }
  }

  open(): void {
    Atomics.store(this.#cells, STATE, OPEN);
    Atomics.notify(this.#cells, STATE);
  }

  /** Lets the workers go, whether they have run or not. */
  dismiss(): void {
    Atomics.store(this.#cells, STATE, DISMISSED);
    for (const cell of [STATE, ARRIVED, FINISHED]) Atomics.notify(this.#cells, cell);
  }
}
