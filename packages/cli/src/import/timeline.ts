const MOST_POINTS = 2048;

interface Point {
  end: number;
  windows: number;
  /** By track: bytes, and the time that they were counted for. */
  bytes: number[];
  seconds: number[];
}

function join(into: Point, { end, windows, bytes, seconds }: Point): Point {
  into.end = end;
  into.windows += windows;
  bytes.forEach((own, track) => {
    into.bytes[track] = (into.bytes[track] ?? 0) + own;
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
    if (last && last.windows < this.#windowsEach) return join(last, { end, windows: 1, bytes: [], seconds: [] });
    if (this.points.length === MOST_POINTS) {
      this.points = this.points.flatMap((point, index, all) =>
        index % 2 === 0 ? join(point, all[index + 1] ?? point) : [],
      );
      this.#windowsEach *= 2;
    }
    const point = { end, windows: 1, bytes: [], seconds: [] };
    this.points.push(point);
    return point;
  }

  /** The sum of some tracks' rates at each point, or null where one of them was not counted. */
  ratesOf(tracks: readonly number[]): (number | null)[] {
    return this.points.map(({ bytes, seconds }) => {
      const rate = tracks.reduce((sum, track) => sum + (bytes[track] ?? NaN) / (seconds[track] ?? NaN), 0);
      return Number.isFinite(rate) ? Math.round(rate) : null;
    });
  }
}
