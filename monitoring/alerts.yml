# Prometheus rules for the metrics of `pmon serve`. List this file under rule_files.
groups:
  - name: pmon
    rules:
      # Zen 2 and Zen 3 cannot tell reads from writes, and export only their sum.
      - record: socket:pmon_dram_bytes:rate5m
        expr: |
          rate(pmon_dram_read_bytes_total[5m]) + rate(pmon_dram_write_bytes_total[5m])
            or rate(pmon_dram_bytes_total[5m])

      # The share of the usable bandwidth that is left. It needs `pmon serve --run`.
      - record: socket:pmon_dram_headroom:ratio
        expr: 1 - socket:pmon_dram_bytes:rate5m / avg_over_time(pmon_dram_usable_bytes_per_second[5m])

      # A channel's reads over those of its socket's busiest, while the socket reads at least 100 MB/s.
      - record: channel:pmon_dram_read_bytes:ratio_to_busiest
        expr: |
          rate(pmon_dram_channel_read_bytes_total[5m])
            / ignoring (channel) group_left ()
          (
            max without (channel) (rate(pmon_dram_channel_read_bytes_total[5m]))
              and sum without (channel) (rate(pmon_dram_channel_read_bytes_total[5m])) >= 100e6
          )

      - alert: PmonLowHeadroom
        expr: socket:pmon_dram_headroom:ratio < 0.2
        for: 15m
        labels:
          severity: warning
        annotations:
          summary: Socket {{ $labels.socket }} of {{ $labels.instance }} is near its usable DRAM bandwidth.
          description: Its headroom is {{ $value | humanizePercentage }}. Move work to another socket or server.

      # Several channels that were never busy are empty DIMM slots. One alone, or one that has been busy, is a fault.
      - record: channel:pmon_dram_read_bytes:suspect
        expr: |
          channel:pmon_dram_read_bytes:ratio_to_busiest < 0.02
            and
          (
            max_over_time(channel:pmon_dram_read_bytes:ratio_to_busiest[7d]) > 0.2
              or
            channel:pmon_dram_read_bytes:ratio_to_busiest
              and ignoring (channel)
            count without (channel) (channel:pmon_dram_read_bytes:ratio_to_busiest < 0.02) == 1
          )

      # With SNC or NPS, all channels of an idle node are silent. So there must be fewer suspects than one node has channels.
      - alert: PmonSilentChannel
        expr: |
          channel:pmon_dram_read_bytes:suspect
            and ignoring (channel)
          (
            count without (channel) (channel:pmon_dram_read_bytes:suspect) * pmon_socket_numa_nodes
              <
            count without (channel) (
              channel:pmon_dram_read_bytes:suspect or max_over_time(channel:pmon_dram_read_bytes:ratio_to_busiest[7d]) > 0.2
            )
          )
        for: 15m
        labels:
          severity: warning
        annotations:
          summary: "{{ $labels.channel }} on socket {{ $labels.socket }} of {{ $labels.instance }} carries no traffic."
          description: The socket's other channels do. Look for a failed or missing DIMM with `sudo dmidecode -t memory`.

      # Without this, a socket whose traffic or usable bandwidth is unknown would look as if it had headroom.
      - alert: PmonHeadroomUnknown
        expr: |
          (pmon_socket_numa_nodes and ignoring (socket) pmon_dram_usable_bytes_per_second)
            unless socket:pmon_dram_headroom:ratio
        for: 15m
        labels:
          severity: info
        annotations:
          summary: The DRAM headroom of socket {{ $labels.socket }} of {{ $labels.instance }} is unknown.
          description: Its traffic is withheld or not counted, or no curve covers it. pmon's log says which.
