# The paper's whole grid, with its 10,000 s limit for the squares: work for a cluster.
# The paper gives no limit for RNA. Levels 2 and 3 get 1,000 s a puzzle here.
# The workflow adds every other experiment of recorded.yaml, so this covers every table.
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
  table2_plain_lds: {<<: *lds, levels: 2..3, time_limit: 1000}
  table2_plain_ns: {<<: *ns, levels: 2..3, time_limit: 1000}
  table3:
    problem: snake
    instances: 8..11
    algorithms: *both
    levels: 1..3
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
    time_limit: 10000
  table6_order5: {<<: *squares, instances: 5, options: {var: deg, sym: true, mac: true, propagation: lazy}}
