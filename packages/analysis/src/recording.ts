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

/** The time that a value's mean rate is over. A history's counter may have missed a part of the whole. */
export function countedSecondsOf({ seconds, history }: Recording, { name, socket }: Value): number | null {
  const own = history?.counted.filter((counter) => counter.socket === socket) ?? [];
  const wanted = [name, name === "dram.total" ? "dram.read" : name];
  return wanted.flatMap((quantity) => own.filter((counter) => counter.name === quantity))[0]?.seconds ?? seconds;
}

export function isQuantity({ name }: { name: string }): boolean {
  return QUANTITY_NAMES.some((quantity) => quantity === name);
}

/** The mean rate of each quantity that is in bytes and was counted on every socket. */
export function meanRatesOf(recording: Recording): { name: string; bytesPerSecond: number }[] {
  const values = valuesOfRecording(recording).filter((value) => isQuantity(value) && value.unit === "bytes");
  return [...groupBy(values, ({ name }) => name)].flatMap(([name, perSocket]) => {
    const bytesPerSecond = sumOf(
      perSocket,
      (value) => (value.value ?? NaN) / (countedSecondsOf(recording, value) ?? NaN),
    );
    return Number.isNaN(bytesPerSecond) ? [] : { name, bytesPerSecond };
  });
}
