# The default: under 10 minutes on 2 cores. Every other cell comes from data/recorded/.
notebooks: all
experiments:
  table1:
    problem: tsptw
    instances: rc_*
    algorithms: &both [lds, ns]
    levels: 1..3
  table2_plain_lds1: &lds
    problem: rna
    instances: eterna100-v1
    options: {skip_defeated: true}
    heuristic: plain
    algorithms: lds
    levels: 1
  table2_plain_ns1: &ns {<<: *lds, options: {}, algorithms: ns}
  table2_plain_lds: {<<: *lds, levels: 2, time_limit: 1}  # most of level 2 ends within that
  table2_plain_ns: {<<: *ns, levels: 2, time_limit: 1}
  table3: &snake
    problem: snake
    instances: 8..11
    algorithms: *both
    levels: 1..2
  table3_level3: {<<: *snake, instances: 8..10, levels: 3}
  table6: &squares
    problem: graeco-latin
    instances: 7..11
    options:
      - {var: deg, sym: true, mac: true, propagation: lazy}
      - {var: dom, sym: true, mac: true, propagation: lazy}
      - {var: deg, sym: false, mac: true, propagation: lazy}
      - {var: deg, sym: false, mac: false}
    algorithms: *both
    levels: 3..6
    time_limit: 1
  table6_order5: {<<: *squares, instances: 5, options: {var: deg, sym: true, mac: true, propagation: lazy}}

  # A few cells behind each of the other tables, under their names in recorded.yaml.
  table2_ns1: {problem: rna, instances: "eterna100-v1:8,15,65", algorithms: ns, levels: 1}
  table6_eager: {<<: *squares, instances: 7, options: {var: deg, sym: true, mac: true}, levels: 3}
  single: {problem: tsptw, instances: rc_201.*, options: {precision: single}, algorithms: lds, levels: 2}
  ties_snake: {<<: *snake, instances: 8, seeds: 1..2}
  playouts_snake: &playouts {problem: snake, instances: 8, algorithms: ns, max_playouts: 1000, shortcuts: false}
  causes_snake: {<<: *playouts, seeds: 1..3}
  choice_squares: {problem: graeco-latin, instances: [7, 9], algorithms: rotate, time_limit: 1}
  beyond_tsptw: {problem: tsptw, instances: [rc_201.1, rc_205.1], algorithms: splice, time_limit: 10}
  beyond_families: {problem: tsptw, instances: N20ft301, algorithms: splice, seeds: 1, time_limit: 5}
  beyond_snake: {problem: snake, instances: 8, algorithms: anneal, seeds: 1, time_limit: 10}
  beyond_squares: {problem: graeco-latin, instances: 9..11, algorithms: rotate, seeds: 1, time_limit: 60}
  beyond_rna: {problem: rna, instances: "eterna100-v1:8,15,65", algorithms: learn, seeds: 1, time_limit: 60, threads: 2}
