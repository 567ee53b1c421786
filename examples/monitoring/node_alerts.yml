# Prometheus alert rules for the file that "quorate diagnose URL --watch 1m --to prometheus" writes.
# They expect it to be called quorate-node.prom, and to be written at least every 2 minutes.
groups:
  - name: quorate-node
    rules:
      - alert: NodeMayBeForked
        expr: quorate_node_diagnosis{diagnosis="disagreeing"} == 1 or quorate_node_diagnosis{diagnosis="split"} == 1
        labels: {severity: critical}
        annotations: {summary: "{{ $labels.node }} is on a network that has forked, or can."}
      - alert: NodeStuck
        expr: quorate_node_progress{progress="closing"} == 0
        for: 3m
        labels: {severity: critical}
        annotations: {summary: "{{ $labels.node }} is not seen to close ledgers."}
      - alert: NodeBehind
        expr: quorate_node_diagnosis{diagnosis="behind"} == 1
        for: 30m
        labels: {severity: warning}
        annotations: {summary: "{{ $labels.node }} has not caught up."}
      - alert: NodeOneFailureFromHalt
        expr: quorate_node_margin{by="node"} == 1
        for: 10m
        labels: {severity: warning}
        annotations: {summary: "One more validator can halt {{ $labels.node }}."}
      - alert: NodePeerMissing
        expr: quorate_node_peer_missing_ledgers / ignoring(peer) group_left quorate_node_watched_ledgers > 0.5
        for: 30m
        labels: {severity: warning}
        annotations: {summary: "{{ $labels.peer }} is missing from most ledgers."}
      - alert: NodeHasNoAnswer
        expr: quorate_node_success == 0 or absent(quorate_node_success)
        for: 3m
        labels: {severity: critical}
        annotations: {summary: "The node does not answer, so the other alerts cannot be trusted."}
      - alert: NodeDiagnosisNotRunning
        expr: time() - node_textfile_mtime_seconds{file=~"(.*/)?quorate-node.prom"} > 600
        labels: {severity: warning}
        annotations: {summary: "The node has not been asked for 10 minutes."}
