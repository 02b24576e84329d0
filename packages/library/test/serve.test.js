import { once } from "node:events";
import { connect } from "node:net";
import { describeHost, inspectHost } from "@pmon-bench/hw-driver";
import { describe, expect, it, onTestFinished } from "vitest";
import { fallenCounters, parseExposition, seriesLike } from "../../../test-support/exposition.js";
import { hostCan } from "../../../test-support/pmon.js";
import { runOfThisHost, sampleRun } from "../../../test-support/runs.js";
import { HostError, InputError, serve } from "../dist/index.js";
import { counterSeries } from "../src/serve/counter-series.ts";
import { expose } from "../src/serve/exposition.ts";
import { parseAddress } from "../src/serve/http-server.ts";
import { capacitySeries } from "../src/serve/run-series.ts";

async function serving(options) {
  const exporter = await serve({ listen: "0", metrics: ["page.faults"], ...options });
  onTestFinished(() => exporter.close());
  return exporter;
}

const scrape = async (url) => parseExposition(await (await fetch(url)).text());

async function rawClient(url, text) {
  const socket = connect(new URL(url).port, "127.0.0.1").on("error", () => undefined);
  onTestFinished(() => socket.destroy());
  await once(socket, "connect");
  socket.write(text);
  return socket;
}

it.each([
  [undefined, "127.0.0.1", 9327],
  ["9100", "127.0.0.1", 9100],
  [":9100", undefined, 9100],
  ["db-1.example:80", "db-1.example", 80],
  ["[::1]:9100", "::1", 9100],
])("the address %s is %s, port %d", (text, host, port) => expect(parseAddress(text)).toEqual({ host, port }));

it.each(["", "localhost", "::1", "host:65536", "[host]:80", "http://host:80", "host:-1"])(
  'the address "%s" is refused',
  (text) => expect(() => parseAddress(text)).toThrow(/Write HOST:PORT/),
);

describe("names and units", () => {
  const tally = (name, rest) => ({
    metric: { name, quantity: name.includes(".") ? name : undefined },
    ...{ socket: 0, total: 2e9, denominator: 1e7, isRatio: false, unit: "bytes", ...rest },
  });
  const exposed = async (...tallies) => parseExposition(await expose(counterSeries(tallies)));

  it.each([
    [tally("dram.read"), { 'pmon_dram_read_bytes_total{socket="0"}': 2e9 }],
    [tally("dram.total", { channel: "c" }), { 'pmon_dram_channel_bytes_total{socket="0",channel="c"}': 2e9 }],
    [tally("dma.toHost", { socket: null }), { pmon_dma_to_host_bytes_total: 2e9 }],
    [
      tally("miss.latency", { isRatio: true, unit: "ns", runningShare: 0.5 }),
      {
        'pmon_miss_latency_numerator_seconds_total{socket="0"}': 2,
        'pmon_miss_latency_denominator_total{socket="0"}': 1e7,
        'pmon_running_ratio{metric="miss.latency",socket="0"}': 0.5,
      },
    ],
    [tally("cas", { unit: "MiB", total: 3 }), { 'pmon_metric_bytes_total{metric="cas",socket="0"}': 3_145_728 }],
    [tally('"a\\b"\n', { unit: "" }), { 'pmon_metric_total{metric="\\"a\\\\b\\"\\n",socket="0"}': 2e9 }],
  ])("%#", async (one, expected) => expect(await exposed(one)).toEqual(expected));

  it("the load is that of the socket's reads and writes, without its channels", () => {
    const loads = [];
    const capacity = {
      sockets: [0, 1],
      at: (load) => (loads.push(load), { usable: 5, latencyNs: load.readShare && 90 }),
    };
    const tallies = [
      tally("dram.read", { channel: "c", perSecond: 1 }),
      tally("dram.read", { perSecond: 30 }),
      tally("dram.write", { perSecond: 10 }),
    ];
    const latencies = capacitySeries(capacity, tallies, {}).filter(({ name }) => name.includes("expected"));
    expect(loads).toEqual([{ bytesPerSecond: 40, readShare: 0.75 }, {}]);
    expect(latencies).toMatchObject([{ labels: { socket: "0" }, value: 9e-8 }]);
  });
});

describe("a run is refused", () => {
  const here = describeHost(inspectHost());
  it.each([
    ["if it is simulated", { run: sampleRun() }, /is simulated/],
    [
      "from another processor",
      { run: { ...sampleRun(), source: "measured" } },
      /different hardware.*\n {2}processor: Xeon/,
    ],
    ["with half the memory", { run: runOfThisHost({ ...here, memoryBytes: here.memoryBytes / 2 }) }, /memory: /],
    ["without curves, under a latency budget", { run: runOfThisHost(here), latencyNs: 150 }, /no loaded-latency curve/],
    ["or missed", { latencyNs: 150 }, /Give --run/],
  ])("%s", async (_, options, message) => {
    await expect(serving(options)).rejects.toThrow(InputError);
    await expect(serving(options)).rejects.toThrow(message);
  });
});

describe.skipIf(!hostCan("System-wide counting"))("on this host", () => {
  it("it listens on loopback, and answers only GET and HEAD of /metrics", async () => {
    const { url } = await serving();
    expect(url).toMatch(/^http:\/\/127\.0\.0\.1:\d+\/metrics$/);
    const answers = await Promise.all([
      fetch(`${url}?a=%`),
      fetch(url, { method: "HEAD" }),
      fetch(url, { method: "POST", body: "x" }),
      fetch(`${url}/more`),
    ]);
    expect(answers.map(({ status }) => status)).toEqual([200, 200, 405, 404]);
    expect(answers[0].headers.get("content-type")).toBe("text/plain; version=0.0.4; charset=utf-8");
  });

  it("stalled and malformed clients hold up neither other scrapers nor the end", async () => {
    const { url, close } = await serving();
    const request = "GET /metrics HTTP/1.1\r\nHost: a\r\n\r\n";
    await rawClient(url, "GET /metr");
    (await rawClient(url, request.repeat(500))).pause();
    (await rawClient(url, request)).resetAndDestroy();
    const answers = ["\0\u0016\u0003 no request\r\n\r\n", `GET /metrics HTTP/1.1\r\nA: ${"a".repeat(1e5)}`].map(
      async (text) => String(await once(await rawClient(url, text), "data")).split(" ")[1],
    );
    expect(await Promise.all(answers)).toEqual(["400", "431"]);

    const scrapers = Array.from({ length: 8 }, async () => {
      const scrapes = [];
      while (scrapes.length < 20) scrapes.push(await scrape(url));
      return scrapes;
    });
    for (const scrapes of await Promise.all(scrapers)) {
      expect(scrapes.map((one) => Object.keys(seriesLike(one, /^pmon_page_faults/)).length)).not.toContain(0);
      expect(scrapes.slice(1).flatMap((later, at) => fallenCounters(scrapes[at], later))).toEqual([]);
    }
    await close();
    await expect(fetch(url)).rejects.toThrow();
  });

  it("a port that is taken is an error that names the remedy", async () => {
    const taken = serving({ listen: new URL((await serving()).url).port });
    await expect(taken).rejects.toThrow(HostError);
    await expect(taken).rejects.toThrow(/another program has that port.*--listen/);
  });

  it("an abort closes it", async () => {
    const controller = new AbortController();
    const { url } = await serving({ signal: controller.signal });
    controller.abort();
    await expect(fetch(url)).rejects.toThrow();
  });

  it("a run of this host adds its verdicts and the usable bandwidth", async () => {
    const here = describeHost(inspectHost());
    const run = runOfThisHost(here, {
      1: [
        [0, 80],
        [99.5, 128],
        [199.75, 256],
      ],
    });
    const notices = [];
    const { url } = await serving({ run, latencyNs: 192, onNotice: (text) => notices.push(text) });
    const all = await scrape(url);
    expect(all).toMatchObject({
      'pmon_formula_verdict{formula="READS",quantity="dram.read",verdict="fail"}': 1,
      'pmon_formula_verdict{formula="page-faults",quantity="page.faults",verdict="untested"}': 1,
      pmon_latency_budget_seconds: 192e-9,
    });
    const usable = Object.values(seriesLike(all, /^pmon_dram_usable_bytes/));
    expect(usable.reduce((sum, part) => sum + part)).toBeCloseTo(150e9, -6);
    expect(seriesLike(all, /expected_latency|dram_read/)).toEqual({});
    expect(notices).toContainEqual(expect.stringMatching(/No curve has less than 100% reads/));
  });
});
