// Another tool's output seldom says which server it is from, so the user may.
import { platformOfProcessor } from "@pmon-bench/analysis";
import { type Host, InputError, type Run, findPlatform } from "@pmon-bench/pmon-core";

export interface StatedServer {
  /** The model's name, such as "Xeon Gold 6430" or "EPYC 9224". */
  processor?: string | undefined;
  sockets?: number | undefined;
  /** Of one socket. */
  cores?: number | undefined;
  /** The theoretical peak of all sockets' DIMMs. */
  dimmPeak?: Host["dimmPeak"];
}

export function checkStatedServer({ processor, sockets, cores }: StatedServer, platform?: string | null): void {
  for (const [name, count] of Object.entries({ sockets, cores }))
    if (count !== undefined && !(Number.isInteger(count) && count > 0))
      throw new InputError(`--${name} cannot be ${count}. Give a whole number above 0.`);
  if (processor?.trim() === "") throw new InputError('--processor is empty. Give a name such as "Xeon Gold 6430".');
  const named = platformOfProcessor(processor ?? null);
  if (named && platform && named !== platform)
    throw new InputError(
      `${processor ?? ""} belongs to the platform ${named}, and not to ${platform}. Correct one of them.`,
    );
}

/** A copy of the run with what the user knows of its server. A run that pmon measured takes only the DIMMs' peak. */
export function withStatedServer(run: Run, server: StatedServer): Run {
  const { host } = run;
  const { processor, sockets = host.stated?.sockets, cores = host.stated?.coresPerSocket, dimmPeak } = server;
  if (run.source !== "imported" && (processor ?? sockets ?? cores) !== undefined)
    throw new InputError(
      "--processor, --sockets and --cores are for imported runs. This run describes its own host, so leave them out.",
    );
  checkStatedServer(server);
  const name = processor?.trim() ?? host.processor.name;
  // A platform from the user's own file stays, since no name stands for it.
  const isReplaced = host.platform === null || (processor !== undefined && findPlatform(host.platform) !== undefined);
  const platform = (run.source === "imported" && isReplaced ? platformOfProcessor(name) : undefined) ?? host.platform;
  return {
    ...run,
    host: {
      ...host,
      processor: { ...host.processor, name },
      platform,
      ...(dimmPeak && { dimmPeak }),
      ...((sockets ?? cores) !== undefined && { stated: { sockets, coresPerSocket: cores } }),
    },
  };
}
