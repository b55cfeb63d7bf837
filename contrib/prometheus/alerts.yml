# Alert rules for the /metrics of admin-listen, scraped as the job "cdsagent". See docs/reference/monitoring.md.
# Agents on one database report the same figures, so most rules take the highest.
groups:
  - name: cdsagent
    rules:
      - alert: CdsagentDown
        expr: up{job="cdsagent"} == 0 or absent(up{job="cdsagent"})
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: An agent does not answer.
      - alert: CdsagentDatabaseDown
        expr: cdsagent_database_up == 0
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} cannot reach its database."
      - alert: CdsagentClockWrong
        expr: abs(cdsagent_clock_skew_seconds) > 300
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: "The clocks of {{ $labels.instance }} and its database differ. Beyond ten minutes no DS set changes."
      - alert: CdsagentSweepBehind
        expr: >-
          max by (job) (cdsagent_oldest_due_seconds) > max by (job) (cdsagent_scan_interval_seconds)
          unless max by (job) (cdsagent_paused) == 1
        for: 30m
        labels: {severity: warning}
        annotations:
          summary: A scan has been due for longer than scan-interval.
      - alert: CdsagentPaused
        expr: max by (job) (cdsagent_paused) == 1
        for: 6h
        labels: {severity: warning}
        annotations:
          summary: Automation has been paused for six hours.
      - alert: CdsagentChangesUndelivered
        expr: max by (job, receiver) (cdsagent_outbox_oldest_seconds{receiver=~"update|hook"}) > 900
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: DS changes are not reaching the parent zone by {{ $labels.receiver }}.
      - alert: CdsagentMessagesFailing
        expr: max by (job, receiver) (cdsagent_outbox_failing{receiver=~"mail|webhook"}) > 0
        for: 2h
        labels: {severity: warning}
        annotations:
          summary: Messages by {{ $labels.receiver }} have been failing for two hours.
      - alert: CdsagentManyUnreachable
        expr: >-
          max by (job) (cdsagent_verdicts{reason="unreachable"})
          > 10 + 0.25 * max by (job) (cdsagent_delegations)
        for: 30m
        labels: {severity: warning}
        annotations:
          summary: Over a quarter of the delegations are unreachable, which points to this side's network.
      - alert: CdsagentManyDeletions
        expr: >-
          max by (job) (cdsagent_recent_changes{change="delete"})
          > 100 + 0.005 * max by (job) (cdsagent_delegations)
        labels: {severity: warning}
        annotations:
          summary: Unusually many DS sets have been removed within a day.
      - alert: CdsagentLockLifted
        expr: max by (job) (cdsagent_lifted_locks) > 0
        for: 10m
        labels: {severity: critical}
        annotations:
          summary: A lock that was lifted at a registry could not be put back. The log names the domain.
      - alert: CdsagentZoneFailing
        expr: max by (job) (cdsagent_failing_zones) > 0
        for: 1h
        labels: {severity: warning}
        annotations:
          summary: A followed zone cannot be transferred, or a catalog is broken. "cdsagent zone list" says why.
