import type { Control } from "../progress.js";

/** Each stage of a search gets this share of the progress that the earlier ones have left. */
const STAGE_SHARE = 0.4;

type Announce = (label: string, fraction: number) => void;

/** Progress through stages whose number is not known beforehand: a search ends as soon as a formula passes. */
export class StagedProgress {
  #end = 0;
  #reached = 0;

  constructor(private readonly onProgress: Control["onProgress"]) {}

  nextStage(): Announce {
    const start = this.#end;
    const length = STAGE_SHARE * (1 - start);
    this.#end += length;
    return (label, fraction) => {
      // A scan adds candidates as it goes, so a stage's own fraction may fall.
      this.#reached = Math.max(this.#reached, start + length * fraction);
      this.onProgress?.({ label, fraction: this.#reached });
    };
  }
}
