// What each server's boxes count, written from the vendors' tables and not from pmon's. A key is `config` or `config config1`
// in hexadecimal, and its function takes a socket's traffic.
const GHZ = 2;
const lines =
  (name, parts = 1) =>
  (traffic) =>
    traffic[name] / 64 / parts;
const clock = Object.assign(({ ns }) => GHZ * ns, { inEveryBox: true });
const key = (...words) => words.map((word) => word.toString(16)).join(" ");
const times = (count, entries) =>
  Object.fromEntries(Array.from({ length: count }, (_, index) => entries(index)).flat());
const HOMES = { all: ["local", "remote"], local: ["local"], remote: ["remote"] };
const misses = (scope) => (traffic) => HOMES[scope].reduce((sum, home) => sum + traffic[`${home}Misses`], 0);
const waits =
  (scope, perNs = GHZ) =>
  (traffic) =>
    perNs * HOMES[scope].reduce((sum, home) => sum + traffic[`${home}WaitNs`], 0);

const CONTROL = { event: "config:0-7", umask: "config:8-15", thresh: "config:24-31" };
const imc = (reads, writes, more = {}) => ({
  numbers: [0, 1, 4, 5],
  formats: CONTROL,
  counts: Object.fromEntries([
    ...reads.map((code) => [code, lines("read", reads.length)]),
    ...writes.map((code) => [code, lines("write", writes.length)]),
  ]),
  ...more,
});
/** Each scope's words, with EE in place of the event's code. */
const tor = (words) =>
  Object.fromEntries(
    Object.entries(words).flatMap(([scope, own]) => [
      [own.replace("EE", "35"), misses(scope)],
      [own.replace("EE", "36"), waits(scope)],
    ]),
  );

function ring(model, tidBits, reads, writes) {
  const opcode = "1820000000000000";
  const filters = { filter_tid: `config1:0-${tidBits}`, filter_nid: "config1:32-47", filter_opc: "config1:52-60" };
  return {
    cpu: ["GenuineIntel", 6, model, 2],
    pmus: {
      uncore_imc: imc(["304"], ["c04"]),
      uncore_ha: { formats: CONTROL, counts: { 201: lines("remoteServed"), 117: lines("read"), f1a: lines("write") } },
      uncore_qpi: {
        formats: { ...CONTROL, event: "config:0-7,21" },
        counts: {
          200: ({ sent }) => sent / 8,
          200802: ({ received }) => (0.75 * received) / 8,
          200403: ({ received }) => (0.25 * received) / 8,
        },
      },
      uncore_cbox: {
        formats: { ...CONTROL, tid_en: "config:19", ...filters },
        sharesFilter: true,
        counts: {
          0: clock,
          ...tor({ all: `3EE ${opcode}`, local: `23EE ${opcode}`, remote: `83EE ${opcode}` }),
          ...Object.fromEntries(reads.map((words) => [words, lines("fromHost", reads.length)])),
          ...Object.fromEntries(writes.map((words) => [words, lines("toHost", writes.length)])),
        },
      },
    },
  };
}

function mesh(model, stepping, { memory, cha, ports, classBit, b2cmi }) {
  const request = (code, mask) => key(code | (BigInt(mask) << 36n) | (7n << BigInt(classBit)));
  return {
    cpu: ["GenuineIntel", 6, model, stepping],
    pmus: {
      uncore_imc: memory,
      uncore_imc_free_running: { formats: CONTROL, counts: {} },
      uncore_cha: {
        ...cha,
        counts: {
          250: lines("remoteServed"),
          ...(!b2cmi && { 159: lines("read"), "15b": lines("write") }),
          ...cha.counts,
        },
      },
      ...(b2cmi && { uncore_b2cmi: b2cmi }),
      uncore_upi: {
        formats: CONTROL,
        counts: { f02: ({ sent }) => (9 * sent) / 64, f03: ({ received }) => (9 * received) / 64 },
      },
      uncore_iio: {
        formats: { ...CONTROL, ch_mask: `config:36-${classBit - 1}`, fc_mask: `config:${classBit}-${classBit + 2}` },
        counters: 2,
        counts: times(ports.length, (port) => [
          [request(0x483n, ports[port]), ({ fromHost }) => fromHost / 4 / ports.length],
          [request(0x183n, ports[port]), ({ toHost }) => toHost / 4 / ports.length],
        ]),
      },
    },
  };
}

const SKX_FILTERS = {
  tid: "0-8",
  state: "17-26",
  rem: "32",
  loc: "33",
  nm: "36",
  not_nm: "37",
  opc0: "41-50",
  opc1: "51-60",
};
const skylake = (stepping, more) =>
  mesh(0x55, stepping, {
    memory: imc(["304"], ["c04"], more),
    cha: {
      formats: {
        ...CONTROL,
        tid_en: "config:19",
        ...Object.fromEntries(Object.entries(SKX_FILTERS).map(([name, bits]) => [`filter_${name}`, `config1:${bits}`])),
      },
      sharesFilter: true,
      counts: {
        0: clock,
        ...tor({ all: "21EE 4043300000000", local: "21EE 4043200000000", remote: "21EE 4043100000000" }),
      },
    },
    ports: [1, 2, 4, 8],
    classBit: 44,
  });
const wideCha = (clockCode, kind = "1") => ({
  formats: { ...CONTROL, umask: "config:8-15,32-57" },
  counts: {
    [clockCode]: clock,
    ...tor({ all: `c8${kind}7fe000001EE`, local: `c8${kind}6fe000001EE`, remote: `c8${kind}77e000001EE` }),
  },
});
const B2CMI = {
  formats: { ...CONTROL, umask: "config:8-15,32-55" },
  counts: { 100000424: lines("read"), 100001025: lines("write") },
};
const rapids = (model, memory, kind) =>
  mesh(model, 1, {
    memory,
    cha: wideCha(1, kind),
    ports: [0xff],
    classBit: 48,
    b2cmi: memory === TWO_SCHEDULERS && B2CMI,
  });
const ONE_SCHEDULER = imc(["cf05"], ["f005"]);
const TWO_SCHEDULERS = imc(["cf05", "cf06"], ["f005", "f006"]);

const fabric = (first, count, umask, value) =>
  times(count, (index) => {
    const event = BigInt(first + 0x40 * index);
    const config =
      (event & 0xffn) | ((event >> 8n) << 32n) | (BigInt(umask & 0xff) << 8n) | (BigInt(umask >> 8) << 24n);
    return [[key(config), (traffic) => value(traffic) / count]];
  });
const none = () => 0;
const PER_COMPLEX = { numbers: [null], cpumask: "0-3", counters: 6 };

const oldZen = (family, model, requests) => ({
  cpu: ["AuthenticAMD", family, model, 0],
  pmus: {
    amd_df: {
      numbers: [null],
      formats: { ...CONTROL, event: "config:0-7,32-35,59-60" },
      counts: {
        ...fabric(0x07, 8, 0x38, ({ read, write }) => (read + write) / 64),
        ...fabric(0x7c7, 4, 0x02, ({ sent }) => sent / 32),
      },
    },
    amd_l3: { ...PER_COMPLEX, formats: CONTROL, counts: { 90: waits("all", GHZ / 16), [requests]: misses("all") } },
  },
});

const newZen = (family, model, roots, counts, scopes) => ({
  cpu: ["AuthenticAMD", family, model, 1],
  pmus: {
    amd_umc: {
      onOneSocket: true,
      numbers: [0, 1, 2, 3],
      formats: { event: "config:0-7", rdwrmask: "config:8-9" },
      counts: { "10a": lines("read"), "20a": lines("write") },
    },
    amd_df: {
      numbers: [null],
      counters: 16,
      formats: { event: "config:0-7,32-37", umask: "config:8-15,24-27" },
      counts: {
        ...fabric(0x81f, roots, 0x7fe, lines("fromHost")),
        ...fabric(0x81f, roots, 0x7ff, lines("toHost")),
        ...fabric(0x81f, roots, 0xbfe, none),
        ...fabric(0x81f, roots, 0xbff, none),
        ...counts,
      },
    },
    amd_l3: {
      ...PER_COMPLEX,
      formats: {
        ...CONTROL,
        enallslices: "config:46",
        enallcores: "config:47",
        sliceid: "config:48-50",
        threadmask: "config:56-57",
      },
      counts: Object.fromEntries(
        Object.entries(scopes).flatMap(([scope, umask]) => [
          [`303c0000000${umask}ac`, waits(scope, 0.1)],
          [`303c0000000${umask}ad`, misses(scope)],
        ]),
      ),
    },
  },
});

const opcodes = (...codes) => codes.map((code) => `135 ${code}0000000000000`);
const fromDevices = (...codes) => codes.map((code) => `80135 ${code}000000000003e`);

export const SERVERS = {
  ivt: ring(0x3e, 4, opcodes("19e", "1e4"), opcodes("194", "19c", "1e5", "1e6")),
  hsx: ring(0x3f, 5, opcodes("19e"), fromDevices("1c8")),
  bdx: ring(0x4f, 5, opcodes("19e"), fromDevices("1c8", "180")),
  skx: skylake(4),
  // With two dies in each package.
  clx: skylake(7, { cpumask: "0-3" }),
  icx: mesh(0x6a, 6, {
    memory: imc(["f04"], ["3004"]),
    cha: wideCha(0),
    ports: [1, 2, 4, 8, 16, 32, 64, 128],
    classBit: 48,
  }),
  spr: rapids(0x8f, ONE_SCHEDULER),
  emr: rapids(0xcf, ONE_SCHEDULER),
  gnr: rapids(0xad, TWO_SCHEDULERS),
  srf: rapids(0xaf, TWO_SCHEDULERS, "2"),
  zen2: oldZen(0x17, 0x31, "3f9a"),
  zen3: oldZen(0x19, 0x01, "ff9a"),
  zen4: newZen(
    0x19,
    0x11,
    4,
    {
      ...fabric(0x1f, 12, 0x7fe, ({ read, remoteServed }) => (read - remoteServed) / 64),
      ...fabric(0x1f, 12, 0xbfe, lines("remoteServed")),
      ...fabric(0x1f, 12, 0x7ff, lines("write")),
      ...fabric(0x1f, 12, 0xbff, none),
      ...fabric(0xb5f, 8, 0xf3e, lines("sent")),
    },
    { all: "3f" },
  ),
  zen5: newZen(
    0x1a,
    0x02,
    8,
    {
      ...fabric(0x1f, 12, 0xffe, lines("read")),
      ...fabric(0x1f, 12, 0xfff, lines("write")),
      ...fabric(0x41e, 8, 0xbfe, ({ remoteAsked }) => remoteAsked / 32 / 2),
      ...fabric(0x41f, 8, 0xbfe, ({ remoteAsked }) => remoteAsked / 32 / 2),
      ...fabric(0xd5f, 6, 0xf3e, lines("sent")),
      ...fabric(0xd5f, 6, 0xf3f, lines("received")),
    },
    { all: "3f", local: "01", remote: "02" },
  ),
  grace: {
    cpu: ["0x41", 8, 0xd4f, 0],
    pmus: {
      nvidia_scf_pmu: {
        onOneSocket: true,
        counters: 7,
        formats: { event: "config:0-32" },
        counts: {
          "1a5": ({ read }) => read / 32,
          "1db": ({ write }) => write,
          "1a2": ({ remoteAsked }) => remoteAsked / 32,
          "1a1": none,
          "1a6": misses("local"),
          "1a7": waits("local"),
          100000000: clock,
        },
      },
      nvidia_pcie_pmu: {
        onOneSocket: true,
        formats: { event: "config:0-32", root_port: "config1:0-9" },
        counts: { "0 3ff": ({ fromHost }) => fromHost, "1 3ff": none, "2 3ff": ({ toHost }) => toHost, "3 3ff": none },
      },
    },
  },
};

/** The cores' cycles and their task-clock, by perf_event's type and config. */
export const CORE_COUNTS = { "0 0": clock, "1 1": ({ ns }) => ns };
