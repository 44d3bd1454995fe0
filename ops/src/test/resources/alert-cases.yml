# For `promtool test rules`: one sample a minute.
rule_files: [../../../../deploy/monitoring/alerts.yml]
evaluation_interval: 1m
tests:
  - name: a session that stays down alerts, and one that is back soon does not
    interval: 1m
    input_series:
      - { series: 'heliostat_peer_up{peer="gone"}', values: 1 0x9 }
      - { series: 'heliostat_peer_up{peer="back"}', values: 1 1 1 0 1x6 }
    promql_expr_test:
      - expr: count by (peer) (ALERTS{alertname="HeliostatPeerDown", alertstate="firing"})
        eval_time: 4m
        exp_samples: [{ labels: '{peer="gone"}', value: 1 }]
  - name: a reflector is unserved only if no node serves it
    interval: 1m
    input_series:
      - { series: 'heliostat_reflector_serving{instance="a", reflector="rr1"}', values: 0x5 }
      - { series: 'heliostat_reflector_serving{instance="b", reflector="rr1"}', values: 1x5 }
      - { series: 'heliostat_reflector_serving{instance="a", reflector="rr2"}', values: 0x5 }
      - { series: 'heliostat_reflector_serving{instance="b", reflector="rr2"}', values: 0x5 }
    promql_expr_test:
      - expr: count by (reflector) (ALERTS{alertname="HeliostatReflectorUnserved", alertstate="firing"})
        eval_time: 3m
        exp_samples: [{ labels: '{reflector="rr2"}', value: 1 }]
  - name: a flapping session, a takeover and a table that halves
    interval: 1m
    input_series:
      - { series: 'heliostat_peer_state_change_timestamp_seconds{peer="p"}', values: 0+60x20 }
      - { series: 'heliostat_reflector_takeovers_total{reflector="rr1"}', values: 0x15 1x5 }
      - { series: 'heliostat_prefixes{family="vpnv4"}', values: 9000x14 4000x6 }
    promql_expr_test:
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 19m
        exp_samples:
          - { labels: '{alertname="HeliostatPeerFlapping"}', value: 1 }
          - { labels: '{alertname="HeliostatReflectorMoved"}', value: 1 }
          - { labels: '{alertname="HeliostatTableShrank"}', value: 1 }
