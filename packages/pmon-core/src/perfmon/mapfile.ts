import type { Processor } from "../run-file/index.js";

/** The folder that Intel's mapfile.csv gives a processor's uncore events, such as SKX. */
export function perfmonFolderOf(
  mapfile: string,
  { vendor, family, model, stepping }: Omit<Processor, "name">,
): string | undefined {
  const rows = mapfile.matchAll(/^(\w+)-(\d+)-([\da-f]+)(?:-\[([\da-f]+)\])?,[^,]*,\/([^/,]+)\/[^,]*,uncore,/gim);
  return [...rows].find(
    ([, rowVendor, rowFamily, rowModel = "", steppings]) =>
      rowVendor === vendor &&
      Number(rowFamily) === family &&
      parseInt(rowModel, 16) === model &&
      (steppings?.toLowerCase().includes((stepping ?? 0).toString(16)) ?? true),
  )?.[5];
}
