# Run with: promtool test rules alerts_test.yml
rule_files: [alerts.yml]
evaluation_interval: 1m
tests:
  # A healthy network raises nothing.
  - interval: 1m
    input_series:
      - {series: 'quorate_complete', values: 1+0x400}
      - {series: 'quorate_verdict{verdict="split"}', values: 0+0x400}
      - {series: 'quorate_outcome{outcome="fail"}', values: 0+0x400}
      - {series: 'quorate_margin{kind="blocking",by="node",of="network",state="now"}', values: 6+0x400}
      - {series: 'quorate_margin{kind="blocking",by="org",of="network",state="now"}', values: 2+0x400}
      - {series: 'quorate_margin{kind="history",by="archive",of="network",state="now"}', values: 2+0x400}
      - {series: 'quorate_input_timestamp_seconds', values: 0+60x400}
      - {series: 'node_textfile_mtime_seconds{file="/var/lib/quorate.prom"}', values: 0+60x400}
    promql_expr_test:
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 390m
        exp_samples: []
  # A split fires at once, and the others once they have lasted.
  - interval: 1m
    input_series:
      - {series: 'quorate_complete', values: 1+0x400}
      - {series: 'quorate_verdict{verdict="split"}', values: 1+0x400}
      - {series: 'quorate_outcome{outcome="fail"}', values: 1+0x400}
      - {series: 'quorate_margin{kind="blocking",by="node",of="network",state="now"}', values: 0+0x400}
      - {series: 'quorate_margin{kind="blocking",by="org",of="network",state="now"}', values: 1+0x400}
      - {series: 'quorate_margin{kind="history",by="archive",of="network",state="now"}', values: 1+0x400}
    promql_expr_test:
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 1m
        exp_samples:
          - {labels: '{alertname="QuorumSplit"}', value: 1}
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 390m
        exp_samples:
          - {labels: '{alertname="QuorumSplit"}', value: 1}
          - {labels: '{alertname="QuorumLost"}', value: 1}
          - {labels: '{alertname="QuorumOneFailureFromHalt"}', value: 1}
          - {labels: '{alertname="QuorumHistoryAtRisk"}', value: 1}
          - {labels: '{alertname="QuorumAuditFails"}', value: 1}
  # After a timeout, a margin of 0 is only a lower bound.
  - interval: 1m
    input_series:
      - {series: 'quorate_complete', values: 0+0x60}
      - {series: 'quorate_margin{kind="blocking",by="node",of="network",state="now"}', values: 0+0x60}
    promql_expr_test:
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 40m
        exp_samples:
          - {labels: '{alertname="QuorumAuditHasNoAnswer"}', value: 1}
  # Good news that nobody renews is an alert.
  - interval: 1m
    input_series:
      - {series: 'quorate_complete', values: 1+0x200}
      - {series: 'quorate_input_timestamp_seconds', values: 0+0x200}
      - {series: 'node_textfile_mtime_seconds{file="quorate.prom"}', values: 0+0x200}
    promql_expr_test:
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 40m
        exp_samples:
          - {labels: '{alertname="QuorumAuditNotRunning"}', value: 1}
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 130m
        exp_samples:
          - {labels: '{alertname="QuorumAuditNotRunning"}', value: 1}
          - {labels: '{alertname="QuorumSnapshotOld"}', value: 1}
  # So is no file at all.
  - interval: 1m
    input_series:
      - {series: 'up', values: 1+0x60}
    promql_expr_test:
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 40m
        exp_samples:
          - {labels: '{alertname="QuorumAuditHasNoAnswer"}', value: 1}
