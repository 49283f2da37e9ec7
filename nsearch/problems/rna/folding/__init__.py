"""The fold: a sequence's structure of lowest energy, exactly as ViennaRNA's `mfe` gives it.

Read `energies` and `loops` for what a structure costs, `tables` and `recurrences` for the lowest
cost, and `traceback` for the structure that has it. `vectors` has the steps that make it fast.
"""
