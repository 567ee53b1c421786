# Run with: promtool test rules node_alerts_test.yml
rule_files: [node_alerts.yml]
evaluation_interval: 1m
tests:
  # A healthy node raises nothing, even if a peer misses a ledger now and then.
  - interval: 1m
    input_series:
      - {series: 'quorate_node_success', values: 1+0x60}
      - {series: 'quorate_node_progress{node="a",progress="closing"}', values: 1+0x60}
      - {series: 'quorate_node_diagnosis{node="a",diagnosis="healthy"}', values: 1+0x60}
      - {series: 'quorate_node_diagnosis{node="a",diagnosis="split"}', values: 0+0x60}
      - {series: 'quorate_node_margin{node="a",by="node"}', values: 4+0x60}
      - {series: 'quorate_node_watched_ledgers{node="a"}', values: 12+0x60}
      - {series: 'quorate_node_peer_missing_ledgers{node="a",peer="b"}', values: 1+0x60}
      - {series: 'node_textfile_mtime_seconds{file="/var/lib/quorate-node.prom"}', values: 0+60x60}
    promql_expr_test:
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 50m
        exp_samples: []
  # A fork fires at once, and the others once they have lasted.
  - interval: 1m
    input_series:
      - {series: 'quorate_node_success', values: 1+0x60}
      - {series: 'quorate_node_diagnosis{node="a",diagnosis="disagreeing"}', values: 1+0x60}
      - {series: 'quorate_node_progress{node="b",progress="closing"}', values: 0+0x60}
      - {series: 'quorate_node_diagnosis{node="b",diagnosis="behind"}', values: 1+0x60}
      - {series: 'quorate_node_margin{node="c",by="node"}', values: 1+0x60}
      - {series: 'quorate_node_watched_ledgers{node="c"}', values: 12+0x60}
      - {series: 'quorate_node_peer_missing_ledgers{node="c",peer="b"}', values: 12+0x60}
    promql_expr_test:
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 1m
        exp_samples:
          - {labels: '{alertname="NodeMayBeForked"}', value: 1}
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 50m
        exp_samples:
          - {labels: '{alertname="NodeMayBeForked"}', value: 1}
          - {labels: '{alertname="NodeStuck"}', value: 1}
          - {labels: '{alertname="NodeBehind"}', value: 1}
          - {labels: '{alertname="NodeOneFailureFromHalt"}', value: 1}
          - {labels: '{alertname="NodePeerMissing"}', value: 1}
  # A node that does not answer is an alert, and so is a file that is no longer written.
  - interval: 1m
    input_series:
      - {series: 'quorate_node_success', values: 0+0x60}
      - {series: 'node_textfile_mtime_seconds{file="quorate-node.prom"}', values: 0+0x60}
    promql_expr_test:
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 15m
        exp_samples:
          - {labels: '{alertname="NodeHasNoAnswer"}', value: 1}
          - {labels: '{alertname="NodeDiagnosisNotRunning"}', value: 1}
