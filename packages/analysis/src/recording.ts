import { QUANTITY_NAMES, type Recording, type Value, groupBy, sumOf, valueReader } from "@pmon-bench/pmon-core";

export function valuesOfRecording({ subjects, counts, seconds }: Recording): Value[] {
  return valueReader(subjects)({ counts, seconds: seconds ?? NaN });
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
