// A small made-up recording in each tool's format, with round figures so that totals can be worked out by eye.

export const SAMPLES = {
  perfWithMetric: ` Performance counter stats for 'system wide':

            300.00 MiB  uncore_imc/cas_count_read/   #  99999.0 MB/s  memory_bandwidth_total
            100.00 MiB  uncore_imc/cas_count_write/

       4.000000000 seconds time elapsed
`,
  perfAppended: [3000, 5000]
    .map(
      (count) => `# started on Mon Jan  5 10:00:00 2026

 Performance counter stats for 'system wide':

             ${count}      dram_channel_data_controller_0
             ${count}      dram_channel_data_controller_1

       1.000000000 seconds time elapsed
`,
    )
    .join("\n"),
  perfMultiplexed: ` Performance counter stats for 'system wide':

             7,000      dram_channel_data_controller_0       (50.00%)
             3,000      dram_channel_data_controller_1       (50.00%)

       1.000000000 seconds time elapsed
`,
  perfUmc: ` Performance counter stats for 'system wide':

               900      umc_cas_cmd.rd
               100      umc_cas_cmd.wr

       1.000000000 seconds time elapsed
`,
  perfPerChannel: ` Performance counter stats for 'system wide':

CPU0             20.00 MiB  uncore_imc_0/cas_count_read/
CPU0              0.00 MiB  uncore_imc_1/cas_count_read/

       1.000000000 seconds time elapsed
`,
  perfBogusInterval: `#           time             counts unit events
     1.000000000             500.00 MiB  uncore_imc/data_reads/
     2.000000000         262,140.00 MiB  uncore_imc/data_reads/
     3.000000000             500.00 MiB  uncore_imc/data_reads/
`,
  perfCsvPerNode: `N0,1,10.50,MiB,uncore_imc/cas_count_read/,6000000000,100.00,,
N1,1,20.25,MiB,uncore_imc/cas_count_read/,6000000000,100.00,,
`,
  perfJson: `{"counter-value" : "5000.000000", "unit" : "", "event" : "UNC_M_CAS_COUNT.RD", "pcnt-running" : 100.00}
{"counter-value" : "2000000000.000000", "unit" : "ns", "event" : "duration_time", "pcnt-running" : 100.00}
`,
  perfJsonWithoutBrace: `"counter-value" : "5000.000000", "unit" : "", "event" : "UNC_M_CAS_COUNT.RD", "pcnt-running" : 100.00}
`,
  perfIostat: ` Performance counter stats for 'system wide':

   port      Inbound Read(MB)    Inbound Write(MB)    Outbound Read(MB)   Outbound Write(MB)
0000:00                    1                    0                    2                    3
0000:80                  999                   40                    0                    5

       2.000000000 seconds time elapsed
`,
  pcmText: `Update every 2 seconds
|--   Socket  0   --||--   Socket  1   --|
|-- Mem Ch 0: Reads (MB/s):  10.00 --||-- Mem Ch 0: Reads (MB/s):  30.00 --|
|--           Writes(MB/s):   1.00 --||--           Writes(MB/s):   3.00 --|
|-- NODE0 Mem Read (MB/s):   10.00 --||-- NODE1 Mem Read (MB/s):   30.00 --|
|-- NODE0 Mem Write (MB/s):   1.00 --||-- NODE1 Mem Write (MB/s):   3.00 --|
`,
  pcmCsv: `,,SKT0,SKT0,SKT0,SKT0,SKT0
Date,Time,Ch0Read,Ch1Read,Mem Read (MB/s),Mem Write (MB/s),P. Write (T/s)
2026-01-05,10:00:00.000,50.00,,50.00,6.40,9000000
2026-01-05,10:00:02.000,70.00,,70.00,6.40,9000000
`,
  likwidCsv: `TABLE,Group 1 Raw,MEM,3
Event,Counter,HWThread 0,HWThread 8
LONGEST_LAT_CACHE_MISS,PMC0,700,100
CAS_COUNT_RD,MBOX0C0,1000,3000
CAS_COUNT_WR,MBOX0C1,10,30
TABLE,Group 1 Metric,MEM,1
Metric,HWThread 0,HWThread 8
Runtime (RDTSC) [s],0.5,0.5
`,
  likwidSumsOnly: `| Event | Counter | Sum | Min | Max | Avg |
| CAS_COUNT_RD STAT | MBOX0C0 | 4000 | 0 | 3000 | 1000 |
| CAS_COUNT_WR STAT | MBOX0C1 | 800 | 0 | 500 | 200 |
| Metric | Sum | Min | Max | Avg |
| Runtime (RDTSC) [s] STAT | 40 | 10 | 10 | 10 |
`,
  likwidAbsentChannel: `| Event | Counter | Core 0 |
| CAS_COUNT_RD | MBOX0C0 | 2000 |
| CAS_COUNT_RD | MBOX1C0 | - |
| Metric | Core 0 |
| Runtime (RDTSC) [s] | 1.5 |
`,
  likwidWrapped: `| Event | Counter | Core 0 |
| DRAM_READS | MBOX0C1 | 18446744073000000000 |
| DRAM_WRITES | MBOX0C2 | 500 |
| Metric | Core 0 |
| Runtime (RDTSC) [s] | 1.5 |
`,
  // Running totals: idle for two seconds, and then busy for three.
  rawCsv: `seconds,socket,channel,CAS_COUNT.RD,CAS_COUNT.WR,DCLK
0,0,0,100,100,1000
1,0,0,101,101,2330
2,0,0,102,102,3660
3,0,0,6102,4102,4990
4,0,0,12102,8102,6320
5,0,0,18102,12102,7650
`,
};

const utf16 = (text) => Buffer.from(`\ufeff${text}`, "utf16le");

/** Ways in which a recording gets saved that must not change its counts. */
export const SAVED_FORMS = [
  ["a byte-order mark and CRLF", (text) => `\ufeff${text.replaceAll("\n", "\r\n")}`],
  ["UTF-16", (text) => utf16(text.replaceAll("\n", "\r\n"))],
  ["big-endian UTF-16", (text) => utf16(text).swap16()],
  ...["> ", ">> ", "> > "].map((quote) => [`the mail quote "${quote}"`, (text) => text.replace(/^/gm, quote)]),
  ["squeezed spaces", (text) => text.replace(/[ \t]+/g, " ")],
  ["a program's output around it", (text) => `Triad: 19000.1 0.1 0.2\n3 threads\n${text}\nDone in 5 s\n`],
];
