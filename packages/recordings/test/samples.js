// A small made-up recording in each tool's format, with round figures so that totals can be worked out by eye.

const PCM_SOCKETS = `|--   Socket  0   --||--   Socket  1   --|
|-- Mem Ch  0: Reads (MB/s):  100.00 --||-- Mem Ch  0: Reads (MB/s):  300.00 --|
|--            Writes(MB/s):   20.00 --||--            Writes(MB/s):   40.00 --|
|-- SKT  0 Mem Read (MB/s) :  100.00 --||-- SKT  1 Mem Read (MB/s) :  300.00 --|
|-- SKT  0 Mem Write(MB/s) :   20.00 --||-- SKT  1 Mem Write(MB/s) :   40.00 --|
`;
const pcmSystem = (read, write) =>
  Object.entries({ Read: read, Write: write, Memory: read + write })
    .map(([kind, rate]) => `      \r|--   System ${kind} Throughput(MB/s):   ${rate}.00   --|\n`)
    .join("");
const pcmSamples = (sample) => `Update every 2 seconds\n${sample.repeat(2)}`;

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
  // Two samples of two seconds, in each of pcm-memory's layouts.
  pcmCxlPorts: pcmSamples(`${PCM_SOCKETS}|-- CXL Port Monitoring --||-- CXL Port Monitoring --|
|-- .mem    0  Reads (MB/s):  700.00 --||-- .mem    0  Reads (MB/s):  100.00 --|
|--            Writes(MB/s):  300.00 --||--            Writes(MB/s):    0.00 --|
|-- .cache  0 dv->hst(MB/s):   55.00 --||-- .cache  0 dv->hst(MB/s):    0.00 --|
|--           hst->dv(MB/s):   55.00 --||--           hst->dv(MB/s):    0.00 --|
${pcmSystem(400, 60)}`),
  pcmCxlWritesOnly: pcmSamples(
    PCM_SOCKETS +
      `|-- .mem --||-- .mem --|
|--            Writes(MB/s):  150.00 --||--            Writes(MB/s):   50.00 --|
|-- .cache --||-- .cache --|
|--           hst->dv(MB/s):   55.00 --||--           hst->dv(MB/s):    0.00 --|
`.repeat(2) +
      `|-- System CXL Read Throughput(MB/s): 900.00 --|\n${pcmSystem(400, 60)}`,
  ),
  pcmHbm: pcmSamples(
    [0, 1]
      .map(
        (socket) => `|--   Processor socket ${socket}   --|
|-- DRAM Ch  0: Reads (MB/s): ${socket + 1}00.00 --||-- HBM Ch  0: Reads (MB/s): 2000.00 --|
|--             Writes(MB/s):  10.00 --||--            Writes(MB/s):  500.00 --|
|--                                  --||-- HBM Ch  1: Reads (MB/s): 1000.00 --|
|--                                  --||--            Writes(MB/s):  250.00 --|
|-- DRAM Mem Read  (MB/s):  ${socket + 1}00.00 --||-- HBM Read (MB/s):  3000.00 --|
|-- DRAM Mem Write (MB/s):   10.00 --||-- HBM Write(MB/s):   750.00 --|
`,
      )
      .join("") + pcmSystem(6300, 1520),
  ),
  pcmPmm: pcmSamples(`|--   Socket  0   --|
|-- Mem Ch  0: Reads (MB/s):   80.00 --|
|--            Writes(MB/s):   20.00 --|
|--      PMM Reads(MB/s)   :  500.00 --|
|--      PMM Writes(MB/s)  :  250.00 --|
|-- NODE 0 Mem Read (MB/s) :   80.00 --|
|-- NODE 0 Mem Write(MB/s) :   20.00 --|
|-- NODE 0 PMM Read (MB/s):   500.00 --|
|-- NODE 0 PMM Write(MB/s):   250.00 --|
|-- NODE 0.0 NM read hit rate :  0.50 --|
|-- System DRAM Read Throughput(MB/s): 80.00 --|
|-- System PMM Read Throughput(MB/s): 500.00 --|
${pcmSystem(580, 270)}`),
  pcmRanks: pcmSamples(`|--   Socket  0   --||--   Socket  1   --|
|-- Mem Ch  0 R 2: Reads (MB/s):  40.00 --||-- Mem Ch  0 R 2: Reads (MB/s):  7.00 --|
|--                Writes(MB/s):   4.00 --||--                Writes(MB/s):  1.00 --|
|-- Mem Ch  0 R 3: Reads (MB/s):  50.00 --||-- Mem Ch  0 R 3: Reads (MB/s):  8.00 --|
|--                Writes(MB/s):   5.00 --||--                Writes(MB/s):  2.00 --|
`),
  pcmCsvRanks: `,,SKT0,SKT0,SKT0,SKT0,
Date,Time,Mem_Ch0_R1_reads,Mem_Ch0_R1_writes,Mem_Ch1_R1_reads,Mem_Ch1_R1_writes,
2026-01-05,10:00:00.000,30.00,3.00,40.00,4.00,
2026-01-05,10:00:02.000,30.00,3.00,40.00,4.00,
`,
  pcmCsvOtherMemory: `,,${"SKT0,".repeat(11)}System,System,System,System
Date,Time,Ch0Read,Ch0PMM_Read,Mem Read (MB/s),Mem Write (MB/s),PMM_Read (MB/s), PMM_Write (MB/s),EDC_Ch0Read,HBM Read (MB/s), HBM Write (MB/s),CXL.mem_P0Write,CXL.cache_P0hst->dv,PMMREAD,CXLRead,Read,Memory
2026-01-05,10:00:00.000,90.00,0.00,90.00,10.00,0.00,0.00,5000.00,5000.00,2000.00,400.00,55.00,0.00,600.00,5090.00,7100.00
2026-01-05,10:00:02.000,90.00,0.00,90.00,10.00,0.00,0.00,5000.00,5000.00,2000.00,400.00,55.00,0.00,600.00,5090.00,7100.00
`,
  likwidRanks: `Group: 1
+---+---+---+---+---+
| Event | Counter | n01.hpc:0:0 | n01.hpc:0:1 | n01.hpc:1:16 | n01.hpc:1:17 |
+---+---+---+---+---+
| CAS_COUNT_RD | MBOX0C0 | 7000 | 0 | 2000 | 0 |
| CAS_COUNT_RD | MBOX1C0 | 1000 | 0 | 3000 | 0 |
+---+---+---+---+---+
| Event | Counter | Sum | Min | Max | Avg |
+---+---+---+---+---+
| CAS_COUNT_RD STAT | MBOX0C0 | 9000 | 0 | 7000 | 2250 |
| CAS_COUNT_RD STAT | MBOX1C0 | 4000 | 0 | 3000 | 1000 |
+---+---+---+---+---+
| Metric | n01.hpc:0:0 | n01.hpc:0:1 | n01.hpc:1:16 | n01.hpc:1:17 |
| Runtime (RDTSC) [s] | 2.5 | 2.5 | 2.5 | 2.5 |
| Memory read data volume [GBytes] | 9 | 0 | 9 | 0 |
`,
  likwidMetrics: `| Metric | HWThread 0 | HWThread 1 |
| Runtime (RDTSC) [s] | 4 | 4 |
| Memory read bandwidth [MBytes/s] | 750 | 0 |
| Memory read data volume [GBytes] | 3 | 0 |
| Memory write bandwidth [MBytes/s] | 125.5 | 0 |
| Metric | Sum | Min | Max | Avg |
| Runtime (RDTSC) [s] STAT | 8 | 4 | 4 | 4 |
| Memory read data volume [GBytes] STAT | 3 | 0 | 3 | 1.5 |
`,
  likwidTimeline: `# HWThreads: 0|12
# GID|MetricsCount|CpuCount|Total runtime [s]|Runtime (RDTSC) [s]|CPI|Memory bandwidth [MBytes/s]|Memory data volume [GBytes]
1 4 2 0.5 0.5 0.5 1.1 - 2500.0 500.0 1.25 0.25
1 4 2 1.0 0.5 0.5 1.1 - 2500.0 500.0 1.25 0.25
`,
  likwidTimelineOfEvents: `# HWThreads,0,1
# GID,EventCount,CpuCount,Total runtime [s],INSTR_RETIRED_ANY,CAS_COUNT_RD,CAS_COUNT_RD,CAS_COUNT_RD
1,4,2,2.0,10,20,-,-,300.0,0.0,5000.0,0.0
1,4,2,4.0,10,20,-,-,300.0,0.0,5000.0,0.0
`,
  perfDated: `2026-01-05 10:00:01 #           time             counts unit events
2026-01-05 10:00:01      1.000000000              1,200      UNC_M_CAS_COUNT.RD
2026-01-05 10:00:01      1.000000000                300      UNC_M_CAS_COUNT.WR
2026-01-05 10:00:02      2.000000000              1,200      UNC_M_CAS_COUNT.RD
2026-01-05 10:00:02      2.000000000                300      UNC_M_CAS_COUNT.WR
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
