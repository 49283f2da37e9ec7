# The runs in data/recorded/: the paper's whole grid, and the studies that go beyond it.
# `nsearch run config/recorded.yaml --record` adds those that are not there yet.
experiments:
  table1:
    problem: tsptw
    instances: rc_*
    options: {precision: single}
    algorithms: &both [lds, ns]
    levels: [1, 2, 3]
  table2_level1: &rna
    problem: rna
    instances: eterna100-v1
    algorithms: ns
    levels: 1
  table2_level1_lds:
    <<: *rna
    algorithms: lds
    options: {skip_defeated: true}
  table3:
    problem: snake
    instances: 8..11
    algorithms: *both
    levels: [1, 2, 3]
  table6: &squares
    problem: graeco-latin
    instances: 7..11
    options: &variants
      - {var: deg, sym: true, mac: true}
      - {var: dom, sym: true, mac: true}
      - {var: deg, sym: false, mac: true}
      - {var: deg, sym: false, mac: false}
    algorithms: *both
    levels: 3..6
    time_limit: 60
