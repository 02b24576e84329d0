import { ensureAddons } from "@pmon-bench/engine/addons";
import * as library from "@pmon-bench/library/doctor";
import { InputError, groupBy, hostFacts, plural, pmuFamily } from "@pmon-bench/pmon-core";
import { formatTable, print, printJson, warn } from "../terminal/output.js";

export interface DoctorOptions extends library.DoctorOptions {
  capture?: string;
  overwrite?: boolean;
  json?: boolean;
}

async function saveCapture(out: string, { root, overwrite }: DoctorOptions): Promise<void> {
  const { captureHost } = await import("@pmon-bench/library/capture");
  const { files } = captureHost({ root, out, overwrite });
  warn(
    `Saved ${plural(Object.keys(files).length, "file")} in ${out}. It is JSON, so you can read it before you send it.`,
  );
}

export async function doctor(options: DoctorOptions): Promise<void> {
  // The capture comes first, since it is needed most where the diagnosis fails.
  if (options.capture !== undefined) await saveCapture(options.capture, options);
  else if (options.overwrite)
    throw new InputError("--overwrite is for a capture. Add --capture FILE, or leave it out.");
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
  for (const { name, available, detail, remedy, warnings = [] } of checks) {
    print([`\n${name}: ${available ? "yes" : "no"}`, detail, remedy, ...warnings].filter(Boolean).join("\n  "));
  }
}
