# For `promtool test rules`. A step of 6e10 bytes per minute is 1 GB/s.
rule_files: [../monitoring/alerts.yml]
evaluation_interval: 1m
tests:
  - name: one socket that is nearly full alerts, although the server is half idle
    interval: 1m
    input_series:
      - { series: 'pmon_socket_numa_nodes{instance="a",socket="0"}', values: 1x70 }
      - { series: 'pmon_dram_read_bytes_total{instance="a",socket="0"}', values: 0+3600000000000x40 }
      - { series: 'pmon_dram_write_bytes_total{instance="a",socket="0"}', values: 0+1500000000000x40 }
      - { series: 'pmon_dram_bytes_total{instance="a",socket="0"}', values: 0+5100000000000x40 }
      - { series: 'pmon_dram_usable_bytes_per_second{instance="a",socket="0"}', values: 100000000000x40 }
      - { series: 'pmon_dram_read_bytes_total{instance="a",socket="1"}', values: 0+600000000000x40 }
      - { series: 'pmon_dram_write_bytes_total{instance="a",socket="1"}', values: 0+60000000000x40 }
      - { series: 'pmon_dram_usable_bytes_per_second{instance="a",socket="1"}', values: 100000000000x40 }
    alert_rule_test:
      - { eval_time: 10m, alertname: PmonLowHeadroom, exp_alerts: [] }
      - { eval_time: 30m, alertname: PmonHeadroomUnknown, exp_alerts: [] }
      - eval_time: 30m
        alertname: PmonLowHeadroom
        exp_alerts:
          - exp_labels: { severity: warning, instance: a, socket: "0" }
            exp_annotations:
              summary: Socket 0 of a is near its usable DRAM bandwidth.
              description: Its headroom is 15%. Move work to another socket or server.

  - name: a host that counts only the total alerts too, and a restart or a short burst does not
    interval: 1m
    input_series:
      - { series: 'pmon_dram_bytes_total{instance="zen3",socket="0"}', values: 0+5400000000000x40 }
      - { series: 'pmon_dram_usable_bytes_per_second{instance="zen3",socket="0"}', values: 100000000000x40 }
      - {
          series: 'pmon_dram_bytes_total{instance="restarted",socket="0"}',
          values: 0+600000000000x10 0+600000000000x30,
        }
      - { series: 'pmon_dram_usable_bytes_per_second{instance="restarted",socket="0"}', values: 100000000000x40 }
      - { series: 'pmon_dram_bytes_total{instance="burst",socket="0"}', values: 0x20 0+6000000000000x20 }
      - { series: 'pmon_dram_usable_bytes_per_second{instance="burst",socket="0"}', values: 100000000000x40 }
    alert_rule_test:
      - eval_time: 30m
        alertname: PmonLowHeadroom
        exp_alerts:
          - exp_labels: { severity: warning, instance: zen3, socket: "0" }
            exp_annotations:
              summary: Socket 0 of zen3 is near its usable DRAM bandwidth.
              description: Its headroom is 10%. Move work to another socket or server.

  - name: withheld writes make the headroom unknown, and not large
    interval: 1m
    input_series:
      - { series: 'pmon_socket_numa_nodes{instance="a",socket="0"}', values: 1x70 }
      - { series: 'pmon_dram_read_bytes_total{instance="a",socket="0"}', values: 0+60000000000x40 }
      - { series: 'pmon_dram_usable_bytes_per_second{instance="a",socket="0"}', values: 100000000000x40 }
    promql_expr_test:
      - { expr: "socket:pmon_dram_headroom:ratio", eval_time: 30m, exp_samples: [] }
    alert_rule_test:
      - eval_time: 30m
        alertname: PmonHeadroomUnknown
        exp_alerts:
          - exp_labels: { severity: info, instance: a, socket: "0" }
            exp_annotations:
              summary: The DRAM headroom of socket 0 of a is unknown.
              description: Its traffic is withheld or not counted, or no curve covers it. pmon's log says which.

  - name: one silent channel alerts, and none does on an idle socket
    interval: 1m
    input_series:
      - { series: 'pmon_socket_numa_nodes{instance="a",socket="0"}', values: 1x70 }
      - { series: 'pmon_dram_channel_read_bytes_total{instance="a",socket="0",channel="c0"}', values: 0+60000000000x40 }
      - { series: 'pmon_dram_channel_read_bytes_total{instance="a",socket="0",channel="c1"}', values: 0+50000000000x40 }
      - { series: 'pmon_dram_channel_read_bytes_total{instance="a",socket="0",channel="c2"}', values: 0+6000x40 }
      - { series: 'pmon_dram_channel_read_bytes_total{instance="a",socket="1",channel="c0"}', values: 0+60000000x40 }
      - { series: 'pmon_dram_channel_read_bytes_total{instance="a",socket="1",channel="c1"}', values: 0+60000000x40 }
      - { series: 'pmon_dram_channel_read_bytes_total{instance="a",socket="1",channel="c2"}', values: 0x40 }
    alert_rule_test:
      - eval_time: 30m
        alertname: PmonSilentChannel
        exp_alerts:
          - exp_labels: { severity: warning, instance: a, socket: "0", channel: c2 }
            exp_annotations:
              summary: c2 on socket 0 of a carries no traffic.
              description: &dimm The socket's other channels do. Look for a failed or missing DIMM with `sudo dmidecode -t memory`.

  - name: empty slots do not alert, and a channel that falls silent beside them does
    interval: 1m
    input_series:
      - { series: 'pmon_socket_numa_nodes{instance="a",socket="0"}', values: 1x70 }
      - { series: 'pmon_dram_channel_read_bytes_total{instance="a",socket="0",channel="c0"}', values: 0+60000000000x70 }
      - series: 'pmon_dram_channel_read_bytes_total{instance="a",socket="0",channel="c1"}'
        values: 0+60000000000x30 1800000000000x40
      - { series: 'pmon_dram_channel_read_bytes_total{instance="a",socket="0",channel="c2"}', values: 0x70 }
      - { series: 'pmon_dram_channel_read_bytes_total{instance="a",socket="0",channel="c3"}', values: 0x70 }
    alert_rule_test:
      - { eval_time: 30m, alertname: PmonSilentChannel, exp_alerts: [] }
      - eval_time: 60m
        alertname: PmonSilentChannel
        exp_alerts:
          - exp_labels: { severity: warning, instance: a, socket: "0", channel: c1 }
            exp_annotations: { summary: c1 on socket 0 of a carries no traffic., description: *dimm }

  - name: with SNC, a node that falls idle does not alert, and one of a node's channels does
    interval: 1m
    input_series:
      - { series: 'pmon_socket_numa_nodes{instance="a",socket="0"}', values: 2x70 }
      - { series: 'pmon_socket_numa_nodes{instance="a",socket="1"}', values: 2x70 }
      - series: 'pmon_dram_channel_read_bytes_total{instance="a",socket="0",channel="c0"}'
        values: 0+60000000000x70
      - series: 'pmon_dram_channel_read_bytes_total{instance="a",socket="0",channel="c1"}'
        values: 0+60000000000x70
      - series: 'pmon_dram_channel_read_bytes_total{instance="a",socket="0",channel="c2"}'
        values: 0+60000000000x30 1800000000000+300000000x40
      - series: 'pmon_dram_channel_read_bytes_total{instance="a",socket="0",channel="c3"}'
        values: 0+60000000000x30 1800000000000+300000000x40
      - series: 'pmon_dram_channel_read_bytes_total{instance="a",socket="1",channel="c0"}'
        values: 0+60000000000x70
      - series: 'pmon_dram_channel_read_bytes_total{instance="a",socket="1",channel="c1"}'
        values: 0+60000000000x70
      - series: 'pmon_dram_channel_read_bytes_total{instance="a",socket="1",channel="c2"}'
        values: 0+60000000000x70
      - series: 'pmon_dram_channel_read_bytes_total{instance="a",socket="1",channel="c3"}'
        values: 0+60000000000x30 1800000000000+300000000x40
    alert_rule_test:
      - eval_time: 60m
        alertname: PmonSilentChannel
        exp_alerts:
          - exp_labels: { severity: warning, instance: a, socket: "1", channel: c3 }
            exp_annotations: { summary: c3 on socket 1 of a carries no traffic., description: *dimm }
