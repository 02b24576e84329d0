// EPYC 9004. All of its counters are MSRs, in pairs of a control and a value. The events are those that AMD gave to perf.
import { WINDOW, msr } from "../addresses.js";
import {
  type BoxLayout,
  type Sees,
  type Server,
  type TrafficEvent,
  atHome,
  boxesOf,
  field,
  sent,
  upTo,
} from "./server.js";

const CHANNELS = 12;
const XGMI_LINKS = 8;
const COUNTERS = { core: 6, df: 16, umc: 4 };

const pairs = (count: number): Pick<BoxLayout, "counters" | "controlBytes" | "bits"> => ({
  counters: upTo(count).map((index) => ({ control: 16 * index, value: 16 * index + 8 })),
  controlBytes: 8,
  bits: 48,
});

const UMC: BoxLayout = {
  ...pairs(COUNTERS.umc),
  enable: 1n << 31n,
  decode: (control) => ({ code: field(control, 0, 8), umask: field(control, 8, 2) }),
};

const DF: BoxLayout = {
  ...pairs(COUNTERS.df),
  enable: 1n << 22n,
  decode: (control) => ({
    code: field(control, 0, 8) + 0x100 * field(control, 32, 6),
    umask: field(control, 8, 8) + 0x100 * field(control, 24, 4),
  }),
};

/** umc_cas_cmd. A RdWrMask of 0 counts both directions. */
const casCommands = (mask: number, sees: Sees): TrafficEvent => ({
  ...{ kind: "umc", code: 0x0a, sees, countsPerLine: 1 },
  selectedBy: (umask) => umask === 0 || umask === mask,
});

/** The data fabric has an event for each of its ports, 0x40 apart. A beat is 64 bytes. */
const dataBeats = (first: number, ports: number, mask: number, sees: Sees): TrafficEvent[] =>
  upTo(ports).map((port) => ({
    ...{ kind: "df", code: first + 0x40 * port, sees, countsPerLine: 1 / ports },
    selectedBy: (umask) => umask === mask,
  }));

export const zen4: Server = {
  cpu: "SandyBridge,vendor=AuthenticAMD,family=25,model=17,-hypervisor",
  linux: "6.12",
  driver: "amd_uncore",
  servedBy: "window",
  channels: CHANNELS,
  uncore({ channels, hides }) {
    const umcs = boxesOf("umc", UMC, hides("umc") ? [] : channels, (index) =>
      msr(0xc001_0800 + 2 * COUNTERS.umc * index),
    );
    const fabrics = boxesOf("df", DF, hides("df") ? [] : [1], () => msr(0xc001_0240));
    return {
      functions: [],
      boxes: [...umcs, ...fabrics],
      // EAX to ECX of CPUID leaf 0x80000022: PerfMonV2, the numbers of counters, and a bit for each active UMC.
      words: [
        [WINDOW.CPUID, 1],
        [
          WINDOW.CPUID + 4,
          COUNTERS.core + ((COUNTERS.df * fabrics.length) << 10) + ((COUNTERS.umc * umcs.length) << 16),
        ],
        [WINDOW.CPUID + 8, 2 ** umcs.length - 1],
      ],
    };
  },
  events: [
    casCommands(1, atHome("read")),
    casCommands(2, atHome("write")),
    // {local,remote}_processor_{read,write}_data_beats_cs, and local_socket_outbound_data_beats_link.
    ...dataBeats(0x1f, CHANNELS, 0x7fe, atHome("read", "local")),
    ...dataBeats(0x1f, CHANNELS, 0xbfe, atHome("read", "remote")),
    ...dataBeats(0x1f, CHANNELS, 0x7ff, atHome("write", "local")),
    ...dataBeats(0x1f, CHANNELS, 0xbff, atHome("write", "remote")),
    ...dataBeats(0xb5f, XGMI_LINKS, 0xf3e, sent),
  ],
};
