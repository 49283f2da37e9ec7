"""The index of the folder of tables and figures."""

from collections import defaultdict
from collections.abc import Iterable

TEMPLATE = "notebooks/experiment.ipynb"  # which runs for each experiment of a user's
PAPERS = {
    "figure1_lds_tree": "Figure 1: LDS on a small tree",
    "figure2_ns_tree": "Figure 2: NS on the same tree",
    "figure3_rna_puzzle": "Figure 3: an RNA puzzle",
    "table1_tsptw": "Table 1: the TSPTW",
    "table2_rna": "Table 2: RNA",
    "table3_snake": "Table 3: the snake",
    "table4_square11": "Table 4: a square of order 11",
    "table5_square3": "Table 5: a square of order 3",
    "table6_graeco_latin": "Table 6: the squares",
}
OPENING = """# Tables and figures

`make paper` writes this folder, and this page. A figure is a PNG and a PDF. A table is Markdown, \
LaTeX and CSV, whose numbers are bare: whatever else a cell says is in the columns on the right. \
A `runs_` file has a row for each search behind a table, with its record's file and line, its \
commit and its processor. Every time is a recorded one.
"""


def index(entries: Iterable[str]) -> str:
    """Each entry is ``notebook/stem``."""

    def link(stem: str) -> str:
        shown = {"fig": "png", "tab": "md"}.get(stem[:3], "csv")
        return f"[{stem}]({stem}.{shown})"

    makers = {stem: name for name, stem in (entry.split("/") for entry in entries)}
    makers = {stem: f"[{name}](../notebooks/{name}.ipynb)" for stem, name in makers.items()}
    others = defaultdict(list)
    for stem in (stem for stem in makers if stem not in PAPERS):
        others[makers[stem]].append(link(stem))
    lines = [
        OPENING,
        "## The paper's nine\n\n| in the paper | file | notebook |\n|---|---|---|",
        *(
            f"| {PAPERS[stem]} | {link(stem)} | {makers[stem]} |"
            for stem in PAPERS
            if stem in makers
        ),
        "\n## Ours\n\n| notebook | files |\n|---|---|",
        *(f"| {maker} | {', '.join(links)} |" for maker, links in others.items()),
    ]
    return "\n".join(lines) + "\n"
