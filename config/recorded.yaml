# The runs in data/recorded/: the paper's whole grid, and the studies that go beyond it.
# The notebooks ask for these experiments by name.
# `nsearch run config/recorded.yaml --record` adds the runs that are not there yet.
notebooks: all
experiments:
  # The paper's tables.
  table1: &tsptw
    problem: tsptw
    instances: rc_*
    algorithms: &both [lds, ns]
    levels: 1..3
  table2_plain_lds1: &plain_lds
    problem: rna
    instances: eterna100-v1
    options: {skip_defeated: true}
    heuristic: plain
    algorithms: lds
    levels: 1
  table2_plain_ns1: &plain_ns {<<: *plain_lds, options: {}, algorithms: ns}
  table2_plain_lds2: {<<: *plain_lds, levels: 2}
  table2_plain_long: {<<: *plain_ns, levels: 2}
  table2_plain_lds: {<<: *plain_lds, levels: 2..3, time_limit: 200}  # level 2 is answered above
  table2_plain_ns: {<<: *plain_ns, levels: 2..3, time_limit: 200}
  table3: &snake
    problem: snake
    instances: 8..11
    algorithms: *both
    levels: 1..3
  table6: &squares
    problem: graeco-latin
    instances: 7..11
    options: &variants
      - {var: deg, sym: true, mac: true, propagation: lazy}
      - {var: dom, sym: true, mac: true, propagation: lazy}
      - {var: deg, sym: false, mac: true, propagation: lazy}
      - {var: deg, sym: false, mac: false}
    algorithms: *both
    levels: 3..6
    time_limit: 250
  table6_order5: {<<: *squares, instances: 5, options: {var: deg, sym: true, mac: true, propagation: lazy}}

  # The longest of the LDS cells with `deg` that the paper finished, so that ours finish too.
  table6_long8: &long
    <<: *squares
    instances: 8
    options:
      - {var: deg, sym: true, mac: true, propagation: lazy}
      - {var: deg, sym: false, mac: true, propagation: lazy}
      - {var: deg, sym: false, mac: false}
    algorithms: lds
    levels: 6
    time_limit: 2000
  table6_long10: {<<: *long, instances: 10, levels: 3}

  # The paper's tables under other choices: single precision, NEMO's fuller heuristic, eager MAC.
  single: {<<: *tsptw, exclude: &dropped [rc_204.1, rc_204.2, rc_208.*], options: {precision: single}}
  double: {<<: *tsptw, exclude: *dropped}
  table2_lds1: {<<: *plain_lds, heuristic: nemo}
  table2_ns1: {<<: *plain_ns, heuristic: nemo}
  table2_lds: {<<: *plain_lds, heuristic: nemo, levels: 2..3, time_limit: 120}
  table2_ns: {<<: *plain_ns, heuristic: nemo, levels: 2..3, time_limit: 120}
  table6_eager:
    <<: *squares
    options:
      - {var: deg, sym: true, mac: true}
      - {var: dom, sym: true, mac: true}
      - {var: deg, sym: false, mac: true}
    time_limit: 60

  # Tie-breaking: 20 seeds.
  ties_tsptw:
    <<: *tsptw
    exclude: *dropped
    levels: 1..2
    seeds: 1..20
  ties_snake: {<<: *snake, levels: 1..2, seeds: 1..20}
  ties_squares: {<<: *squares, instances: 8, levels: 1..2, seeds: 1..20, time_limit: null}

  # The paper's own work at each level: no shortcuts.
  work_tsptw: {<<: *tsptw, exclude: *dropped, shortcuts: false}
  work_snake: {<<: *snake, instances: 8..9, shortcuts: false}

  # Memory: NMCS with playouts that always follow the heuristic is NS plus a memorized sequence.
  memory_tsptw: {<<: *tsptw, exclude: *dropped, algorithms: nmcs, bias: inf}
  memory_snake: {<<: *snake, instances: 8..9, algorithms: nmcs, bias: inf}
  memory_squares8: &remembering {<<: *squares, instances: 7..8, algorithms: nmcs, bias: inf, levels: 3..5}
  memory_squares9: {<<: *remembering, instances: 9, levels: 3..4}
  memory_squares11:  # with `sym`: without it, NS itself is slow or succeeds at once
    <<: *remembering
    instances: 10..11
    options:
      - {var: deg, sym: true, mac: true, propagation: lazy}
      - {var: dom, sym: true, mac: true, propagation: lazy}
    levels: 3
  # With random playouts, NMCS with its memory and without.
  forgetting_tsptw: &forgetting
    <<: *tsptw
    exclude: *dropped
    algorithms: nmcs
    parameters: {memory: [true, false]}
    levels: 1..2
    seeds: 1..5
  forgetting_tsptw3: {<<: *forgetting, levels: 3, seeds: 1}
  forgetting_snake: {<<: *forgetting, problem: snake, instances: 8..10}

  # Equal effort: the level rises until the budget ends. Playouts are counted without shortcuts.
  playouts_tsptw: &playouts
    problem: tsptw
    instances: rc_*
    algorithms: *both
    max_playouts: [100, 1000, 10000, 100000, 1000000]
    shortcuts: false
  playouts_snake: {<<: *playouts, problem: snake, instances: 8..11}
  playouts_squares: &some_squares
    <<: *playouts
    problem: graeco-latin
    instances: [7, 8, 9, 10, 11]
    options: *variants
    max_playouts: [100, 1000, 10000, 100000]
  seeded_squares: {<<: *some_squares, max_playouts: 100000, seeds: 1..5}
  playouts_rna_ns: &small_puzzles  # those of up to 125 bases
    <<: *playouts
    problem: rna
    instances: eterna100-v1:1..3,5,8,10,11,13..21,23..27,29..35,37,40..50,52,54,55,57..62,64..67,71,72,75,77,79,83,84,87..89,92,93,95
    algorithms: ns
    max_playouts: 1000
  playouts_rna_lds: {<<: *small_puzzles, algorithms: lds, options: {skip_defeated: true}}
  seconds_tsptw: &seconds
    problem: tsptw
    instances: rc_*
    algorithms: *both
    time_limit: [0.01, 0.03, 0.1, 0.3, 1]
  seconds_snake: {<<: *seconds, problem: snake, instances: 8..11}
  seconds_squares: {<<: *seconds, problem: graeco-latin, instances: 7..11, options: *variants}
  seconds_rna_ns: &rna_seconds
    <<: *small_puzzles
    max_playouts: null
    shortcuts: true
    time_limit: 3
  seconds_rna_lds: {<<: *rna_seconds, algorithms: lds, options: {skip_defeated: true}}

  # Why NS wins: two algorithms with one of its traits each, at equal playouts, over seeds of ties.
  causes_tsptw: &causes
    problem: tsptw
    instances: rc_*
    algorithms: [lds, ns, dds, climb]
    max_playouts: [1000, 100000]
    seeds: 1..3
    shortcuts: false
  causes_snake: {<<: *causes, problem: snake, instances: 7..12}
  causes_squares:
    <<: *causes
    problem: graeco-latin
    instances: 7..12
    options: {var: deg, sym: true, mac: true, propagation: lazy}
  causes_rna:  # the puzzles of up to 70 bases
    <<: *causes
    problem: rna
    instances: eterna100-v1:1,3,8,10,11,13,15,18,20,23,25,26,27,30,33,40,41,44,45,47,57,59,61,62,65,66,67,88
    heuristic: plain
    max_playouts: 1000

  # Which algorithm to choose: the others, on the last budgets above.
  choice_tsptw: &choice {<<: *seconds, algorithms: &others [nmcs, gnrpa, beam, default], time_limit: 1}
  choice_snake: {<<: *choice, problem: snake, instances: 8..11}
  choice_squares: {<<: *choice, problem: graeco-latin, instances: 7..11}
  choice_rna: {<<: *rna_seconds, algorithms: *others}

  # Beyond the paper: each problem's default method.
  beyond_tsptw: &splice {problem: tsptw, instances: rc_*, algorithms: splice, time_limit: 10}
  beyond_families:
    <<: *splice
    instances: [rbg*, n*w*, N20ft301, rc201.0]
    seeds: 1..3
    time_limit: 5
  beyond_snake: {problem: snake, instances: 8..11, algorithms: anneal, seeds: 1..5, time_limit: 10}
  beyond_squares:
    problem: graeco-latin
    instances: 3..16
    exclude: 6
    algorithms: rotate
    seeds: 1..10
    time_limit: 60
  beyond_rna: &learn
    problem: rna
    instances: eterna100-v1
    algorithms: learn
    seeds: 1..3
    time_limit: 60
    threads: 2
  beyond_rna_hour:  # the puzzles that some seed misses in a minute, with a seed of their own
    <<: *learn
    instances: eterna100-v1:97,99,100
    seeds: 4
    time_limit: 3600
    threads: 1
  beyond_rna_v2: {<<: *learn, instances: eterna100-v2, options: {unique: true}}
  repair_rna: &repair {problem: rna, instances: eterna100-v1, algorithms: repair, time_limit: 60}
  repair_rna_v2: {<<: *repair, instances: eterna100-v2}

  # The tutorial: two of the problems in examples/, against published results.
  samegame_published: &samegame
    problem: ../examples/samegame.py:board
    instances: 1..20
    algorithms: nmcs
    levels: 2
    parameters: {memory: [true, false]}
    seeds: 1
    cpu_time: true
  samegame_rivals: &rivals
    <<: *samegame
    algorithms: [ilds, nmcs, gnrpa, uct, beam, best_first]
    levels: null
    parameters: {}
    max_nodes: 300000
  jobshop_rivals:
    <<: *rivals
    algorithms: [ilds, nmcs, uct, best_first]
    problem: ../examples/jobshop.py:shop
    instances: [ft06, ft10, ft20,
      la01, la02, la03, la04, la05, la06, la07, la08, la09, la10, la11, la12, la13, la14, la15,
      la16, la17, la18, la19, la20, la21, la22, la23, la24, la25, la26, la27, la28, la29, la30,
      la31, la32, la33, la34, la35, la36, la37, la38, la39, la40]
