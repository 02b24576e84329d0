/** A kill loses the points of about this much time. */
const LEAST_GAP_SECONDS = 2;
/** The gap after a save is at least this multiple of the time that it took, so saving stays a small share of any run. */
const GAP_PER_SAVE = 30;

/** Decides when to save within a step. The first chance is always taken, so every attempt at a run leaves something new. */
export class SavePacer {
  #dueSeconds = -Infinity;

  constructor(private readonly nowSeconds = (): number => performance.now() / 1000) {}

  save(write: () => void): void {
    const start = this.nowSeconds();
    write();
    const end = this.nowSeconds();
    this.#dueSeconds = end + Math.max(LEAST_GAP_SECONDS, GAP_PER_SAVE * (end - start));
  }

  saveIfDue(write: () => void): void {
    if (this.nowSeconds() >= this.#dueSeconds) this.save(write);
  }
}
