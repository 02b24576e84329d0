import { ensureAddons } from "@pmon-bench/engine/addons";
import * as library from "@pmon-bench/library/doctor";
import { groupBy, hostFacts, pmuFamily } from "@pmon-bench/pmon-core";
import { formatTable, print, printJson, warn } from "../terminal/output.js";

export interface DoctorOptions extends library.DoctorOptions {
  json?: boolean;
}

export async function doctor(options: DoctorOptions): Promise<void> {
  if (options.root === undefined) ensureAddons(warn);
  const { host, qpiLinks, checks } = await library.doctor(options);
  if (options.json) {
    const { platform, processor, virtual, settings, pmus, topology } = host;
    const cpus = topology.cpus.map(({ id }) => id);
    printJson({
      platform,
      processor,
      virtual,
      ...topology,
      cpus,
      cpuPlaces: topology.cpus,
      settings,
      pmus,
      qpiLinks,
      checks,
    });
    return;
  }
  const pmus = [...groupBy(host.pmus, pmuFamily)].map(([family, boxes]) =>
    boxes.length > 1 ? `${boxes.length} × ${family}` : boxes[0],
  );
  const links = (qpiLinks ?? []).map(({ socket, port, gigatransfersPerSecond: rate }) => [
    `QPI ${socket}.${port}`,
    rate === null ? "down" : `${rate.toFixed(1)} GT/s`,
  ]);
  print(formatTable([...hostFacts(host), ...links, ["PMUs", pmus.join(", ") || "none"]]));
  for (const { name, available, detail, remedy } of checks) {
    print([`\n${name}: ${available ? "yes" : "no"}`, detail, remedy].filter(Boolean).join("\n  "));
  }
}
