"""The report, built from the committed notebooks, and as a real browser shows it."""

import csv
import html
import os
import re
import shutil
import socket
import subprocess
import sys
import time
from pathlib import Path
from urllib.parse import urlsplit

import nbformat
import pytest
from helpers import ROOT, check_links_and_pictures
from hypothesis import given
from hypothesis import strategies as st
from nbformat import v4
from playwright.sync_api import expect, sync_playwright

from workflow.site import cells
from workflow.site.build import Chapter, build, publish
from workflow.site.terms import Glossary

FIGURES = ROOT / "figures"
GLOSSARY = Glossary(ROOT / "docs/glossary.md")
MEASURE = """() => {
  const all = (selector) => [...document.querySelectorAll(selector)].filter(e => e.offsetHeight);
  const name = (element) => element.textContent.trim().slice(0, 50);
  const channels = (colour) => [...colour.match(/[\\d.]+/g).map(Number), 1].slice(0, 4);
  const over = ([r, g, b, a], under) => [r, g, b].map((v, at) => v * a + under[at] * (1 - a));
  const ground = (e) => e ? over(channels(getComputedStyle(e).backgroundColor),
                                 ground(e.parentElement)) : [255, 255, 255];
  const light = (rgb) => rgb.reduce((sum, v, at) => sum + [0.2126, 0.7152, 0.0722][at]
    * (v <= 10 ? v / 3294 : (v / 269 + 0.052) ** 2.4), 0.05);
  const contrast = (e) => {
    const under = ground(e), ink = over(channels(getComputedStyle(e).color), under);
    return Math.max(light(ink) / light(under), light(under) / light(ink));
  };
  document.querySelectorAll("details").forEach(fold => fold.open = true);
  const texts = all("article *, aside *, footer *").filter(
    e => [...e.childNodes].some(node => node.nodeType == 3 && node.data.trim()));
  const scrolls = (e) => e.clientWidth && e.scrollWidth > e.clientWidth + 1;
  return {
    wide: all("html, .content, .pseudo-code").filter(scrolls).map(name),
    scrolling: all("article :is(div, pre, p)").filter(scrolls).map(name),
    broken: [...document.images].filter(image => !image.naturalWidth).map(image => image.alt),
    pinned: all("td, th").filter(e => getComputedStyle(e).position == "sticky").map(name),
    small: all("td, pre").filter(e => parseFloat(getComputedStyle(e).fontSize) < 12).map(name),
    faint: texts.filter(e => contrast(e) < 4.5).map(name),
  };
}"""


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    def chapter(file):
        text = file.read_text()
        return Chapter(file, [f.name for f in sorted(FIGURES.iterdir()) if f'"{f.stem}\\"' in text])

    folder = tmp_path_factory.mktemp("report")
    build(list(map(chapter, sorted(ROOT.glob("notebooks/[0-9]*.ipynb")))), folder, ROOT, FIGURES)
    return folder


@pytest.fixture(scope="module")
def browser():
    if not shutil.which("chromium"):
        pytest.skip("needs chromium")
    with sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=shutil.which("chromium"))


@pytest.fixture
def page(browser):
    """On a machine that prefers dark pages."""
    with browser.new_context(color_scheme="dark", viewport={"width": 1280, "height": 800}) as tab:
        yield tab.new_page()


def article(file):
    return re.search("<article.*</article>", file.read_text(), re.DOTALL)[0]


def test_every_link_stays_in_the_site_and_every_picture_is_described(report):
    check_links_and_pictures(report)


def test_a_page_links_a_term_once_where_it_first_uses_it(report):
    text = article(report / "01_algorithms.html")
    terms = re.findall(r'class="term[^>]*href="glossary.html#([^"]*)"', text)
    assert len(terms) == len(set(terms))
    assert {"playout", "discrepancy", "nested-search-ns"} <= set(terms)
    before = re.sub(r"<a .*?</a>", "", text.partition("#discrepancy")[0])  # without other terms
    assert "discrepanc" not in before.lower()
    assert 'class="term' not in article(report / "glossary.html")


WORDS = ["Playouts", "discrepancies", "NS(3)", "ns", "Graeco-Latin square", "random", "<b>", "."]


@given(st.lists(st.sampled_from(WORDS)))
def test_linking_terms_changes_no_text(words):
    linked = set()
    pieces = list(GLOSSARY.pieces(" ".join(words), linked))
    assert "".join(piece.astext() for piece in pieces) == " ".join(words)
    terms = {"Playouts", "discrepancies", "NS(3)", "Graeco-Latin square"}
    assert len(linked) == len(terms.intersection(words)) and "latin-square" not in linked


PROSE, TABLE = ({kind: "…"} for kind in ("text/markdown", "text/html"))


@pytest.mark.parametrize(
    ("source", "outputs", "tag", "folded"),
    [
        ("level = 2", [], "parameters", True),
        ("%time\nimport nsearch\nbook = Compendium(plan)", [], "", True),
        ("n = 3\nsay(f'{n}')", [PROSE], "", True),
        ("say('a')", [PROSE], "show-input", False),
        ("table", [TABLE], "hide-input", True),
        ("say('a')\ntable", [PROSE, TABLE], "", False),
        ("import nsearch\ntable", [TABLE], "", False),
        ("def recurrence(): ...", [], "", False),
        ("import random\nclass Knapsack: ...", [], "", False),
        ("@nsearch.compiled\ndef mine(): ...\nsay('a')", [PROSE], "", False),
    ],
)
def test_which_code_is_folded(source, outputs, tag, folded):
    outputs = [v4.new_output("display_data", data) for data in outputs]
    cell = v4.new_code_cell(source, outputs=outputs, metadata={"tags": [tag] if tag else []})
    assert cells.is_folded(cell) == folded


def test_a_cell_breaks_only_between_our_value_and_the_papers():
    for table in ("| a | -5 in 1 s / 2 s |", "<td>a</td><td><b>-5 in 1 s / 2 s</b></td>"):
        assert cells.paired(table) == table.replace(
            "-5 in 1 s / 2 s", "-5\xa0in\xa01\xa0s\xa0/ 2\xa0s"
        )


def test_a_notebook_of_a_users_keeps_its_heading_and_its_links(tmp_path):
    root, report = tmp_path / "checkout", tmp_path / "report"
    (root / "notebooks").mkdir(parents=True)
    (root / "mine.py").write_text("print('<i>')")
    (tmp_path / "private.csv").touch()
    injected = v4.new_code_cell(
        '# Parameters\nplan = "drafts"\n', metadata={"tags": ["injected-parameters"]}
    )
    text = "# My idea\n\n[a](../mine.py) [b](../../private.csv) [c](04_snake.ipynb) {x}`y` $z$"
    formula = v4.new_output("display_data", {"text/latex": "$x$", "text/plain": "x"})
    contents = {
        "10_mine": [injected, v4.new_markdown_cell(text)],
        "11 no heading": [injected, v4.new_code_cell("x", outputs=[formula])],
        "experiment-x": [v4.new_markdown_cell("# Your experiment")],
    }
    files = [root / f"notebooks/{name}.ipynb" for name in contents]
    for file, made in zip(files, contents.values(), strict=True):
        metadata = {"nsearch": {"experiment": "<b> *a* & $b"}} if "-" in file.name else {}
        nbformat.write(v4.new_notebook(cells=made, metadata=metadata), file)
    build(list(map(Chapter, files)), report, root, root / "figures")

    check_links_and_pictures(report)
    titles = re.findall(r"toctree-l1[^>]*><a [^>]*>(.*?)</a>", (report / "index.html").read_text())
    assert not any("<" in title for title in titles)
    expected = ["My idea", "11 no heading", "Your experiment: <b> *a* & $b"]
    assert list(map(html.unescape, titles)) == expected
    first = article(report / "index.html")
    (listing,) = re.findall(r'href="([^"#]+)"', first)
    assert "&lt;i&gt;" in article(report / listing)
    assert "plan" not in first and "{x}" in first and "$z$" in first


def test_a_build_removes_its_own_stale_files_and_no_others(tmp_path):
    site, report = tmp_path / "site", tmp_path / "report"
    site.mkdir()
    (site / "old.html").touch()
    publish(site, report)
    (report / "mine.html").touch()
    (site / "old.html").rename(site / "new.html")
    publish(site, report)
    assert sorted(file.name for file in report.glob("*.html")) == ["mine.html", "new.html"]


def test_the_papers_tables_and_figures_are_in_its_order(report):
    headings = re.findall(r"<h2>(\w)\w+ (\d)", (report / "tables.html").read_text())
    assert " ".join(map("".join, headings)) == "F1 F2 T1 F3 T2 T3 T4 T5 T6"


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_the_latex_that_the_site_offers_compiles(report, tmp_path):
    links = re.findall(r'href="([^"]*\.tex)"', (report / "tables.html").read_text())
    assert {Path(link).name for link in links} == {file.name for file in FIGURES.glob("*.tex")}
    body = "".join(f"{(report / link).read_text()}\\clearpage\n" for link in links)
    start = r"\documentclass{article}\usepackage{graphicx}\begin{document}"
    (tmp_path / "all.tex").write_text(rf"{start}{body}\end{{document}}")
    words = ["pdflatex", "-halt-on-error", "-no-shell-escape", "-interaction=nonstopmode", "all"]
    log = subprocess.run(words, cwd=tmp_path, capture_output=True, text=True, errors="replace")
    assert log.returncode == 0, log.stdout[-2000:]


def downloaded(page, link):
    with page.expect_download() as download:
        link.first.click()
    return download.value.suggested_filename, download.value.path().read_text()


def test_a_table_downloads_and_so_does_the_notebook_to_try(report, page):
    page.goto((report / "tables.html").as_uri())
    snake = page.locator("#table-3-the-snake")
    for label, name in (("LaTeX", "table3_snake.tex"), ("CSV", "table3_snake.csv")):
        found = downloaded(page, snake.get_by_role("link", name=label))
        assert found == (name, (FIGURES / name).read_text())
    assert next(csv.reader(found[1].splitlines()))[:2] == ["Dimension", "LDS(1)"]

    snake.get_by_role("link", name="04_snake").click()
    found = downloaded(page, page.get_by_role("link", name="Try it"))
    assert found == ("04_snake.ipynb", (ROOT / "notebooks/04_snake.ipynb").read_text())


def test_search_and_the_contents_list_work_from_the_file_system(report, page):
    page.goto((report / "index.html").as_uri())
    expect(page.locator(".toc-tree a").last).to_be_in_viewport()
    expect(page.get_by_text("import nsearch").first).to_be_hidden()
    page.get_by_placeholder("Search").fill("hypercube")
    page.keyboard.press("Enter")
    expect(page.locator("#search-results a[href^='04_snake.html']").first).to_be_visible()


def test_on_a_phone_a_figure_can_be_enlarged(report, page):
    page.set_viewport_size({"width": 390, "height": 760})
    page.goto((report / "tables.html").as_uri())
    page.locator("article img").first.click()
    expect(page.locator("dialog img")).to_have_js_property("complete", True)
    assert page.locator("dialog img").bounding_box()["width"] > 2 * 390
    page.get_by_role("button", name="Close").click()
    expect(page.locator("dialog")).to_have_count(0)


def test_nothing_is_cut_off_or_faint_on_a_desktop_or_a_phone(report, page):
    faults = {}
    page.on("pageerror", lambda error: faults.update({page.url: error}))
    for file in sorted(report.glob("*.html")):
        page.goto(file.as_uri())
        for width in (1280, 390):
            page.set_viewport_size({"width": width, "height": 800})
            for kind, found in page.evaluate(MEASURE).items():
                if found and (kind, width) != ("scrolling", 390):  # a wide table may, on a phone
                    faults[file.name, width, kind] = found[:3]
    assert faults == {}


def wait_until_it_listens(port):
    """The lab prints its address a moment before it opens the port."""
    for _ in range(300):
        with socket.socket() as probe:
            if probe.connect_ex(("127.0.0.1", port)) == 0:
                return
        time.sleep(0.1)


def test_in_the_lab_the_notebooks_reach_the_figures_and_the_manual(page, tmp_path):
    words = [sys.executable, "-m", "jupyterlab", "--config", "workflow/lab/config.py"]
    assert " ".join(words[2:]) in (ROOT / "Makefile").read_text()
    words += ["--no-browser", "--allow-root", "--ip=127.0.0.1", "--LabApp.news_url=None"]
    folders = ("JUPYTER_CONFIG_DIR", "JUPYTER_RUNTIME_DIR", "JUPYTER_DATA_DIR")
    environment = os.environ | dict.fromkeys(folders, str(tmp_path))
    with subprocess.Popen(words, cwd=ROOT, env=environment, stderr=-1, text=True) as lab:
        try:
            addresses = (re.search(r"http://127\S*token=\w+", line) for line in lab.stderr)
            address = next(filter(None, addresses))[0]
            assert "/lab/tree/notebooks/00_verdict.ipynb?" in address
            wait_until_it_listens(urlsplit(address).port)
            for file in ("figures/figure_verdict.png", "docs/glossary.md"):
                answer = page.request.get(re.sub(r"lab/[^?]*", f"files/{file}", address))
                assert answer.body() == (ROOT / file).read_bytes()
        finally:
            lab.terminate()
