const MOST_POINTS = 2048;

interface Point {
  end: number;
  windows: number;
  /** By track: the amounts, and the time that they were counted for. */
  amounts: number[];
  seconds: number[];
}

function join(into: Point, { end, windows, amounts, seconds }: Point): Point {
  into.end = end;
  into.windows += windows;
  amounts.forEach((own, track) => {
    into.amounts[track] = (into.amounts[track] ?? 0) + own;
    into.seconds[track] = (into.seconds[track] ?? 0) + (seconds[track] ?? 0);
  });
  return into;
}

/** Rates over time in bounded memory: whenever it is full, neighbouring points are joined. */
export class TimelineBuilder {
  points: Point[] = [];
  #windowsEach = 1;

  /** Starts a window, and returns the point that takes its counts. */
  open(end: number): Point {
    const last = this.points.at(-1);
    if (last && last.windows < this.#windowsEach) return join(last, { end, windows: 1, amounts: [], seconds: [] });
    if (this.points.length === MOST_POINTS) {
      this.points = this.points.flatMap((point, index, all) =>
        index % 2 === 0 ? join(point, all[index + 1] ?? point) : [],
      );
      this.#windowsEach *= 2;
    }
    const point = { end, windows: 1, amounts: [], seconds: [] };
    this.points.push(point);
    return point;
  }

  add({ amounts, seconds }: Point, track: number, amount: number, duration: number): void {
    amounts[track] = (amounts[track] ?? 0) + amount;
    seconds[track] = (seconds[track] ?? 0) + duration;
  }

  /** The sum of some tracks' rates at each point, or null where one of them was not counted. */
  ratesOf(tracks: readonly number[]): (number | null)[] {
    return this.points.map(({ amounts, seconds }) => {
      const rate = tracks.reduce((sum, track) => sum + (amounts[track] ?? NaN) / (seconds[track] ?? NaN), 0);
      return Number.isFinite(rate) ? Number(rate.toPrecision(12)) : null;
    });
  }
}
