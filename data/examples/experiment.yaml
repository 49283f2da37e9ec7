problem: knapsack:Knapsack
instances: [20, 30, 40]
algorithms: [lds, ns, knapsack:dives]
levels: 1..2
seeds: 1..3
max_playouts: 2000
