// This file imports nothing, since it must load even where no descriptor is left for a second module.

/** The cause and the remedy, if an error comes from a lack of file descriptors. */
export function descriptorShortage(error: unknown): string | undefined {
  if (!(error instanceof Error)) return undefined;
  // The dynamic linker and a worker's start-up give the failure only as text.
  const text = "code" in error && /^E[MN]FILE$/.test(String(error.code)) ? `: ${String(error.code)}` : error.message;
  if (/: (ENFILE|Too many open files in system)$/.test(text))
    return "The system has no file descriptors left (ENFILE). Close other programs, or raise the sysctl fs.file-max.";
  // Node raises the soft limit to the hard one as it starts.
  if (/: (EMFILE|Too many open files)$/.test(text))
    return "The limit on open files (`ulimit -n`) is too low for pmon (EMFILE). Use a shell whose hard limit is higher, or raise this one's with `sudo prlimit --pid $$ --nofile=65536`.";
  return descriptorShortage(error.cause);
}
