import { QUANTITY_NAMES, type Recording, type Value, groupBy, sumOf, unique, valueReader } from "@pmon-bench/pmon-core";

/** A socket that lacks a metric's boxes has no counts. Its empty series in the timeline gives it a row without a value. */
export function valuesOfRecording({ subjects, counts, seconds, timeline }: Recording): Value[] {
  return subjects.flatMap((subject) => {
    const sockets = unique(
      timeline.series.flatMap(({ name, socket }) => (name === subject.name ? (socket ?? []) : [])),
    );
    return valueReader([subject], { sockets })({ counts, seconds: seconds ?? NaN });
  });
}

export function isQuantity({ name }: { name: string }): boolean {
  return QUANTITY_NAMES.some((quantity) => quantity === name);
}

/** The mean rate of each quantity that is in bytes and was counted on every socket. */
export function meanRatesOf(recording: Recording): { name: string; bytesPerSecond: number }[] {
  const values = valuesOfRecording(recording).filter((value) => isQuantity(value) && value.unit === "bytes");
  return [...groupBy(values, ({ name }) => name)].flatMap(([name, perSocket]) => {
    const bytesPerSecond = sumOf(perSocket, ({ value }) => value ?? NaN) / (recording.seconds ?? NaN);
    return Number.isNaN(bytesPerSecond) ? [] : { name, bytesPerSecond };
  });
}
