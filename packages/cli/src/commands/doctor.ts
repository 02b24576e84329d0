import { resolve } from "node:path";
import { describeHost, diagnoseOtherCounters, inspectHost } from "@pmon-bench/hw-driver";
import { groupBy, hostFacts, pmuFamily } from "@pmon-bench/pmon-core";
import { formatTable, print, printJson } from "../terminal/output.js";

export interface DoctorOptions {
  root?: string;
  json?: boolean;
}

export function doctor(options: DoctorOptions): void {
  const perfHost = inspectHost(resolve(options.root ?? "/"));
  const host = describeHost(perfHost);
  const checks = [host.uncore, ...diagnoseOtherCounters(perfHost)];
  if (options.json) {
    const { platform, processor, virtual, settings, pmus, topology } = host;
    const cpus = topology.cpus.map(({ id }) => id);
    printJson({ platform, processor, virtual, ...topology, cpus, cpuPlaces: topology.cpus, settings, pmus, checks });
    return;
  }
  const pmus = [...groupBy(host.pmus, pmuFamily)].map(([family, boxes]) =>
    boxes.length > 1 ? `${boxes.length} × ${family}` : boxes[0],
  );
  print(formatTable([...hostFacts(host), ["PMUs", pmus.join(", ") || "none"]]));
  for (const { name, available, detail, remedy } of checks) {
    print([`\n${name}: ${available ? "yes" : "no"}`, detail, remedy].filter(Boolean).join("\n  "));
  }
}
