import { type Value, groupBy } from "@pmon-bench/pmon-core";

/**
 * Linux gives 0, and no error, for a memory-mapped iMC that it could not map. A socket with DIMMs always reads some
 * lines, so none at all is the only sign of that.
 */
export function silentSocketWarnings(values: readonly Value[]): string[] {
  const reads = values.filter(({ name, socket }) => socket !== null && /^dram\.(read|total)$/i.test(name));
  return [...groupBy(reads, ({ socket }) => socket)]
    .filter(([, rows]) => rows.every(({ value }) => value === 0))
    .map(
      ([socket]) =>
        `Socket ${String(socket)} counted no DRAM traffic at all. Unless it has no DIMMs, Linux lists memory controllers that it cannot reach, and that 0 is no measurement. Look for "uncore" in \`sudo dmesg\`, and in the BIOS setup.`,
    );
}
