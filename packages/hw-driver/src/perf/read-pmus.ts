import { type EventAlias, type Pmu, byName } from "@pmon-bench/pmon-core";
import type { SystemFiles } from "../host/system-files.js";

const DEVICES = "sys/bus/event_source/devices";

function readFolder(files: SystemFiles, folder: string): Record<string, string> {
  return Object.fromEntries(files.list(folder).map((name) => [name, files.text(`${folder}/${name}`) ?? ""]));
}

function readAliases(files: SystemFiles, folder: string): Record<string, EventAlias> {
  const entries = readFolder(files, folder);
  return Object.fromEntries(
    Object.entries(entries)
      .filter(([name]) => !/\.(scale|unit|per-pkg|snapshot)$/.test(name))
      .map(([name, terms]) => [
        name,
        { terms, scale: Number(entries[`${name}.scale`] ?? 1), unit: entries[`${name}.unit`] ?? null },
      ]),
  );
}

export function readPmus(files: SystemFiles): Pmu[] {
  return files
    .list(DEVICES)
    .sort(byName)
    .flatMap((name) => {
      const folder = `${DEVICES}/${name}`;
      const type = files.number(`${folder}/type`);
      if (type === undefined) return [];
      return {
        name,
        otherName: files.text(`${folder}/alias`) ?? null,
        type,
        cpumask: files.idList(`${folder}/cpumask`) ?? null,
        cpus: files.idList(`${folder}/cpus`) ?? null,
        formats: readFolder(files, `${folder}/format`),
        aliases: readAliases(files, `${folder}/events`),
      };
    });
}
