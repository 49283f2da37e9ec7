# config → searches → records → notebooks → figures and the report. See docs/reproducing.md.
#   snakemake --cores 2 --config preset=quick     (or full, recorded, tiny, or a file of yours)
from workflow.session import Session

session = Session(workflow)
plan, pages = session.plan, session.plan.pages
reads, writes, log_of = pages.reads, pages.writes, pages.log_of

report: "workflow/report.rst"


rule search:
    """A batch of searches. Each record goes to the store as soon as its search ends."""
    output: plan.marker("{batch}")
    message: "searches {wildcards.batch}"
    log: log_of("{batch}")
    threads: lambda wildcards: plan.batches[wildcards.batch].threads
    resources: mem_mb=2000, runtime=lambda wildcards: plan.batches[wildcards.batch].minutes
    shell: '"$NSEARCH_PYTHON" -m workflow search {wildcards.batch} > {log:q} 2>&1'


rule notebook:
    """The pattern of the rules below."""
    message: "notebook {output.notebook}"
    log: log_of("notebook")
    resources: mem_mb=2000, runtime=30
    shell: '"$NSEARCH_PYTHON" -m workflow notebook {output.notebook:q} > {log:q} 2>&1'


# What each notebook reads: experiments of config/recorded.yaml, problems that it solves live, examples/.
# What it writes, into figures/: a table is three files, a figure two, and a list of runs one.
# `runs_x=[...]` lists the runs that the notebook has read from those experiments.

use rule notebook as notebook_00_verdict with:
    input: reads("00_verdict", "table*", "snake")
    output: **writes("00_verdict", "table_summary")
    log: log_of("00_verdict")

use rule notebook as notebook_01_algorithms with:
    input: reads("01_algorithms", "tree")
    output:
        **writes("01_algorithms", "figure1_lds_tree", "figure2_ns_tree", "figure_steps",
                 "figure_exploration", "table_complexity")
    log: log_of("01_algorithms")

use rule notebook as notebook_02_tsptw with:
    input: reads("02_tsptw", "table1", "tsptw")
    output:
        **writes("02_tsptw", "table1_tsptw", "table1_tsptw_vs_paper", "table1_tsptw_dropped",
                 "table1_recovery", "runs_tsptw", from_benchmarks=["figure_tour"])
    log: log_of("02_tsptw")

use rule notebook as notebook_03_rna with:
    input: reads("03_rna", "table2_*", "rna")
    output:
        **writes("03_rna", "table2_rna", "table2_rna_vs_paper", "table2_rna_nemo",
                 "table2_rna_readings", "figure_rna_effort", "figure_rna_puzzles", "runs_rna",
                 from_benchmarks=["figure3_rna_puzzle"])
    log: log_of("03_rna")

use rule notebook as notebook_04_snake with:
    input: reads("04_snake", "table3", "snake")
    output: **writes("04_snake", "table3_snake", "table3_snake_vs_paper", "figure_snake", "runs_snake")
    log: log_of("04_snake")

use rule notebook as notebook_05_graeco_latin with:
    input: reads("05_graeco_latin", "table6*", "memory_squares*", "graeco-latin")
    output:
        **writes("05_graeco_latin", "table4_square11", "table5_square3", "table6_graeco_latin",
                 "table6_graeco_latin_vs_paper", "table6_choices", "figure_square3", "figure_square11",
                 "runs_graeco_latin", runs_choices=["table6_eager", "memory_squares*"])
    log: log_of("05_graeco_latin")

use rule notebook as notebook_06_open_questions with:
    input:
        reads("06_open_questions", "work_*", "playouts_*", "seconds_*", "seeded_squares", "ties_*",
              "single", "double")
    output:
        **writes("06_open_questions", "figure_effort", "table_effort", "figure_ties_snake",
                 "figure_ties_tsptw", "figure_ties_squares", "table_ties", "table_precision",
                 runs_effort=["work_*", "playouts_*", "seconds_*", "seeded_squares"],
                 runs_ties=["ties_*"], runs_precision=["single", "double"])
    log: log_of("06_open_questions")

use rule notebook as notebook_07_beyond with:
    input: reads("07_beyond", "beyond_*", "repair_*", "choice_*", "seconds_*", "graeco-latin", "rna")
    output:
        **writes("07_beyond", "table_beyond_squares", "table_beyond_tsptw", "table_beyond_snake",
                 "table_beyond_families", "table_beyond_rna", "table_choice", "figure_square10", "figure_beyond_rna",
                 "figure_beyond_tsptw", "figure_beyond_snake", "figure_beyond_squares",
                 runs_beyond_squares=["beyond_squares"], runs_beyond_tsptw=["beyond_tsptw"],
                 runs_beyond_snake=["beyond_snake"], runs_beyond_families=["beyond_families"],
                 runs_beyond_rna=["beyond_rna*", "repair_*"], runs_choice=["choice_*", "seconds_*"])
    log: log_of("07_beyond")

use rule notebook as notebook_08_your_problem with:
    input: reads("08_your_problem", "samegame_published", "samegame_rivals", "jobshop_rivals", "examples")
    output:
        **writes("08_your_problem", "table_samegame", "figure_samegame_ranks", "table_jobshop",
                 runs_examples=["samegame_published", "samegame_rivals", "jobshop_rivals"])
    log: log_of("08_your_problem")

use rule notebook as notebook_09_why_ns_wins with:
    input: reads("09_why_ns_wins", "causes_*", "snake")
    output:
        **writes("09_why_ns_wins", "figure_why_heuristic", "figure_why_causes", "figure_why_map",
                 "table_why_causes", "table_why_shares", "table_why_tests", "table_why_predictions",
                 runs_why_causes=["causes_*"])
    log: log_of("09_why_ns_wins")

use rule notebook as notebook_10_audit with:
    input: reads("10_audit", "table*", "work_*", "memory_*", "forgetting_*", "tree", "snake")
    output:
        **writes("10_audit", "figure_verdict", "table_agreement", "table_differences",
                 "table_verdict", runs_verdict=["*"])
    log: log_of("10_audit")


# Each experiment of a YAML file of yours, and any numbered notebook that has no rule above.
for name, rule_name, inputs, outputs in pages.others():

    rule:
        name: rule_name
        input: inputs
        output: **outputs
        message: "notebook {output.notebook}"
        log: log_of(name)
        resources: mem_mb=2000, runtime=30
        shell: '"$NSEARCH_PYTHON" -Pm workflow notebook {output.notebook:q} > {log:q} 2>&1'


rule site:
    """The executed notebooks and the manual as HTML, the verdict first; and the figures' index."""
    input: pages.site_inputs()
    output: pages.site_outputs()
    message: "the report"
    log: log_of("site")
    resources: mem_mb=1000, runtime=10
    shell: '"$NSEARCH_PYTHON" -Pm workflow site > {log:q} 2>&1'


rule all:
    input: [plan.marker(name) for name in plan.batches], pages.wanted_outputs(), rules.site.output
    default_target: True
    message: "all done"


session.prepare()

onstart:
    session.begin()

onsuccess:
    session.succeed()

onerror:
    session.fail()
