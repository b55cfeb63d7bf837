# For `promtool test rules`. Each alert fires for the job that has its trouble, and for no other.
rule_files: [alerts.yml]
evaluation_interval: 5m
tests:
  - interval: 5m
    input_series:
      - {series: 'up{job="cdsagent"}', values: 1+0x6 0+0x80}
      - {series: 'cdsagent_database_up{job="well"}', values: 1+0x90}
      - {series: 'cdsagent_database_up{job="ill"}', values: 1+0x6 0+0x80}
      - {series: 'cdsagent_clock_skew_seconds{job="well"}', values: 1+0x90}
      - {series: 'cdsagent_clock_skew_seconds{job="ill"}', values: 0-20x90}
      - {series: 'cdsagent_scan_interval_seconds{job="well"}', values: 86400+0x90}
      - {series: 'cdsagent_scan_interval_seconds{job="ill"}', values: 86400+0x90}
      - {series: 'cdsagent_scan_interval_seconds{job="paused"}', values: 86400+0x90}
      - {series: 'cdsagent_oldest_due_seconds{job="well"}', values: 600+0x90}
      - {series: 'cdsagent_oldest_due_seconds{job="ill"}', values: 80000+300x90}
      - {series: 'cdsagent_oldest_due_seconds{job="paused"}', values: 80000+300x90}
      - {series: 'cdsagent_paused{job="ill"}', values: 0+0x90}
      - {series: 'cdsagent_paused{job="paused"}', values: 1+0x90}
      - {series: 'cdsagent_outbox_oldest_seconds{job="well",receiver="mail"}', values: 0+300x90}
      - {series: 'cdsagent_outbox_oldest_seconds{job="ill",receiver="hook"}', values: 0+100x90}
      - {series: 'cdsagent_outbox_failing{job="well",receiver="mail"}', values: 0+0x90}
      - {series: 'cdsagent_outbox_failing{job="ill",receiver="mail"}', values: 1+0x90}
      - {series: 'cdsagent_delegations{job="well"}', values: 1000+0x90}
      - {series: 'cdsagent_delegations{job="ill"}', values: 1000+0x90}
      - {series: 'cdsagent_verdicts{job="well",reason="unreachable"}', values: 50+0x90}
      - {series: 'cdsagent_verdicts{job="ill",reason="unreachable"}', values: 0+10x90}
      - {series: 'cdsagent_recent_changes{job="well",change="delete"}', values: 20+0x90}
      - {series: 'cdsagent_recent_changes{job="ill",change="delete"}', values: 0+10x90}
      - {series: 'cdsagent_lifted_locks{job="well"}', values: 0+0x90}
      - {series: 'cdsagent_lifted_locks{job="ill"}', values: 0+0x6 1+0x80}
      - {series: 'cdsagent_failing_zones{job="well"}', values: 0 1 0+0x88}
      - {series: 'cdsagent_failing_zones{job="ill"}', values: 0+0x6 1+0x80}
    promql_expr_test:
      - expr: ALERTS{alertstate="firing"}
        eval_time: 30m
        exp_samples: []
      - expr: count by (alertname, job) (ALERTS{alertstate="firing"})
        eval_time: 7h
        exp_samples:
          - {labels: '{alertname="CdsagentDown",job="cdsagent"}', value: 1}
          - {labels: '{alertname="CdsagentDatabaseDown",job="ill"}', value: 1}
          - {labels: '{alertname="CdsagentClockWrong",job="ill"}', value: 1}
          - {labels: '{alertname="CdsagentSweepBehind",job="ill"}', value: 1}
          - {labels: '{alertname="CdsagentPaused",job="paused"}', value: 1}
          - {labels: '{alertname="CdsagentChangesUndelivered",job="ill"}', value: 1}
          - {labels: '{alertname="CdsagentMessagesFailing",job="ill"}', value: 1}
          - {labels: '{alertname="CdsagentManyUnreachable",job="ill"}', value: 1}
          - {labels: '{alertname="CdsagentManyDeletions",job="ill"}', value: 1}
          - {labels: '{alertname="CdsagentLockLifted",job="ill"}', value: 1}
          - {labels: '{alertname="CdsagentZoneFailing",job="ill"}', value: 1}
