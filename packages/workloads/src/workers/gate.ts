const ARRIVED = 0;
const STATE = 1;
const AWAKE = 2;
const PARTIES = 3;

const CLOSED = 0;
const OPEN = 1;
const ABANDONED = 2;

/** Holds workers until the counters have been read, then lets them all start within microseconds of each other. */
export class Gate {
  readonly #cells: Int32Array;

  constructor(readonly memory: SharedArrayBuffer) {
    this.#cells = new Int32Array(memory);
  }

  static for(parties: number): Gate {
    const gate = new Gate(new SharedArrayBuffer(4 * Int32Array.BYTES_PER_ELEMENT));
    gate.#cells[PARTIES] = parties;
    return gate;
  }

  /** In a worker: blocks until the gate opens. Returns false if the run was called off. */
  pass(): boolean {
    const cells = this.#cells;
    const parties = Atomics.load(cells, PARTIES);
    if (Atomics.add(cells, ARRIVED, 1) + 1 === parties) Atomics.notify(cells, ARRIVED);
    Atomics.wait(cells, STATE, CLOSED);
    // Waking from sleep takes each thread a different time, so the last stretch is a spin.
    Atomics.add(cells, AWAKE, 1);
    while (Atomics.load(cells, STATE) === OPEN) {
      if (Atomics.load(cells, AWAKE) === parties) return true;
    }
    return false;
  }

  async allArrived(): Promise<void> {
    const cells = this.#cells;
    for (;;) {
      const arrived = Atomics.load(cells, ARRIVED);
      if (arrived === Atomics.load(cells, PARTIES) || Atomics.load(cells, STATE) === ABANDONED) return;
      await Atomics.waitAsync(cells, ARRIVED, arrived).value;
    }
  }

  open(): void {
    Atomics.store(this.#cells, STATE, OPEN);
    Atomics.notify(this.#cells, STATE);
  }

  abandon(): void {
    Atomics.store(this.#cells, STATE, ABANDONED);
    Atomics.notify(this.#cells, STATE);
    Atomics.notify(this.#cells, ARRIVED);
  }
}
