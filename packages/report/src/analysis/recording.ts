import { type Recording, type Value, valueReader } from "@pmon-bench/pmon-core";

export function valuesOfRecording({ subjects, counts, seconds }: Recording): Value[] {
  return valueReader(subjects)({ counts, seconds: seconds ?? NaN });
}
