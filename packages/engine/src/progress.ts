/** The piece of work that is about to start. The times are estimates. */
export interface Progress {
  /** Such as "triad on 8 threads". */
  label: string;
  /** How much of the whole call is done, from 0 to 1. */
  fraction: number;
  /** How long this piece will take, and how long the whole call will. Only calls that measure know these. */
  seconds?: number;
  totalSeconds?: number;
}

/** The options of every call that can take long. */
export interface Control {
  /** Is called between measurements, never inside a counted window. */
  onProgress?: ((progress: Progress) => void) | undefined;
  /** Receives warnings and remarks as they arise, such as that the addons are being compiled. */
  onNotice?: ((message: string) => void) | undefined;
  /** Aborting it ends the call after the current sample. The call then rejects with the signal's reason. */
  signal?: AbortSignal | undefined;
}

/** Turns the labels and estimated times of consecutive pieces of work into progress events. */
export class ProgressTracker {
  #pieceEnd = 0;
  #partStart = 0;

  constructor(
    private readonly totalSeconds: number,
    private readonly onProgress: Control["onProgress"],
  ) {}

  begin(label: string, seconds: number): void {
    this.#partStart = this.#pieceEnd;
    this.#pieceEnd += seconds;
    this.#emit(label, this.#partStart, seconds);
  }

  /** Announces the next part of the current piece. The parts never pass the piece's end. */
  beginPart(label: string, seconds: number): void {
    const from = this.#partStart;
    this.#partStart = Math.min(this.#pieceEnd, from + seconds);
    this.#emit(label, from, this.#partStart - from);
  }

  #emit(label: string, from: number, seconds: number): void {
    const { totalSeconds } = this;
    this.onProgress?.({
      label,
      fraction: totalSeconds > 0 ? Math.min(1, from / totalSeconds) : 0,
      seconds,
      totalSeconds,
    });
  }
}
