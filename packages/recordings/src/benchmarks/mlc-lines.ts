// The lines that Intel's Memory Latency Checker prints, with one space between words.

/** MLC's tests, each named for the option that runs it alone. */
export const HEADINGS = {
  latency_matrix: /^Measuring idle latencies(?: for (sequential|random) access)?/,
  peak_injection_bandwidth: /^Measuring Peak (?:Injection )?Memory Bandwidths/,
  max_bandwidth: /^Measuring Maximum Memory Bandwidths/,
  bandwidth_matrix: /^Measuring Memory Bandwidths between nodes/,
  loaded_latency: /^Measuring Loaded Latencies for the system/,
  c2c_latency: /^Measuring cache-to-cache transfer latency(?: \(in ns\)|\W*$)/,
  idle_latency: /^Each iteration took \S+ [a-z\s]*clocks/,
};
export type MlcTest = keyof typeof HEADINGS;

/** What holds for all tables of a run. The banner may follow the last word of a run that was cut short. */
export const STATEMENTS = {
  banner: /Memory Latency Checker(?:$|.* v(\d[\w.-]*)$)/,
  parameters: /^Command line parameters:(.*)/,
  buffer: /^Using buffer size of (\d+[.,]\d+) ?Mi?B/,
  prefetchersOn: /^\** ?Unable to (?:modify|disable) (?:\S+ )?prefetchers/,
  random: /^\** ?So, enabling random access/,
  readOnly: /^Using Read-only traffic type/,
  otherHeading: /^Measuring /,
};

export const TABLE_LINES = {
  matrixHeader: /^(?:Writer )?(?:Numa [Nn]ode|Socket)((?: \d+)+)$/,
  mixRow: /^(?:ALL Reads|All NT writes|Stream-triad like|\d+:\d+ Reads?-(?:NT )?[Ww]rites?) ?:/,
  curveHeader: /^(?:Inject Latency Bandwidth|Delay \(ns\) MB\/sec)$/,
  curveRow: /^(\d{5,9}) \d+[.,]\d\d /,
  localTransfer: /^Local Socket \S+ HITM? latency/,
  remoteTransfer: /^Remote Socket \S+ HITM? latency/,
  pairTransfer: /^Latency = \S+ [a-z\s]*clocks/,
};

/** A command at a shell's prompt shows the options of an excerpt that lacks the banner. */
export const COMMAND = /(?:^|[\s/\\>$#])mlc(?:_\w+)?(?:\.exe)?((?: -\S+)+)(?: (?:[|>&]|2>).*)?$/;

export const MLC_LINES = [...[HEADINGS, STATEMENTS, TABLE_LINES].flatMap((lines) => Object.values(lines)), /mlc/];
