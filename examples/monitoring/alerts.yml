# Prometheus alert rules for the file that "quorate audit --to prometheus" writes.
# They expect it to be called quorate.prom, and to be written at least every 10 minutes.
groups:
  - name: quorate
    rules:
      - alert: QuorumSplit
        expr: quorate_verdict{verdict="split"} == 1
        labels: {severity: critical}
        annotations: {summary: "Two quorums share no node, so the network can fork."}
      - alert: QuorumLost
        expr: quorate_margin{kind="blocking",by="node",state="now"} == 0 and ignoring(kind, by, of, state) quorate_complete == 1
        for: 5m
        labels: {severity: critical}
        annotations: {summary: "No quorum is left for {{ $labels.of }}."}
      - alert: QuorumOneFailureFromHalt
        expr: quorate_margin{kind="blocking",by="org",state="now"} == 1
        for: 30m
        labels: {severity: warning}
        annotations: {summary: "One more organisation can halt {{ $labels.of }}."}
      - alert: QuorumHistoryAtRisk
        expr: quorate_margin{kind="history",state="now"} <= 1
        for: 6h
        labels: {severity: warning}
        annotations: {summary: "A quorum has at most one working history archive."}
      - alert: QuorumAuditFails
        expr: quorate_outcome{outcome="fail"} == 1
        for: 30m
        labels: {severity: warning}
        annotations: {summary: "The audit has a finding that fails it."}
      - alert: QuorumAuditHasNoAnswer
        expr: quorate_complete == 0 or absent(quorate_complete)
        for: 30m
        labels: {severity: warning}
        annotations: {summary: "The audit did not run to its end, so the other alerts cannot be trusted."}
      - alert: QuorumAuditNotRunning
        expr: time() - node_textfile_mtime_seconds{file=~"(.*/)?quorate.prom"} > 1800
        labels: {severity: warning}
        annotations: {summary: "The audit has not run for 30 minutes."}
      - alert: QuorumSnapshotOld
        expr: time() - quorate_input_timestamp_seconds > 7200
        labels: {severity: warning}
        annotations: {summary: "The snapshot is over two hours old."}
