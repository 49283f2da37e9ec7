"""The report, built from the committed notebooks, and as a real browser lays it out."""

import html
import json
import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

from workflow.site import build

ROOT = Path(__file__).parent.parent
MEASURE = """<body><script>
const found = {};
for (const page of PAGES) {
  const frame = document.body.appendChild(document.createElement("iframe"));
  Object.assign(frame, {width: WIDTH, height: HEIGHT, src: page});
  frame.onload = () => {
    const inside = frame.contentDocument, picture = inside.images[0];
    const sizes = [...inside.querySelectorAll("td")].map(
      cell => parseFloat(frame.contentWindow.getComputedStyle(cell).fontSize));
    found[page] = {
      overflow: inside.documentElement.scrollWidth - inside.documentElement.clientWidth,
      broken: [...inside.images].filter(image => !image.naturalWidth).length,
      pictureEnds: picture && picture.getBoundingClientRect().bottom,
      smallestFont: Math.min(99, ...sizes),
    };
    document.title = JSON.stringify(found);
  };
}
</script>"""


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    build(sorted(ROOT.glob("notebooks/[0-9]*.ipynb")), folder, ROOT, ROOT / "figures")
    return folder


def check_links_and_pictures(report):
    for page in report.glob("*.html"):
        text = page.read_text()
        assert not re.search(r'<script|src="(?!data:)', text)
        for file, anchor in re.findall(r'href="(?!https:)([^"#]*)#?([^"]*)"', text):
            assert "/" not in file
            target = (report / file if file else page).read_text()
            assert not anchor or f'id="{anchor}"' in target, (page.name, file, anchor)
        for picture in re.findall(r"<img[^>]*>", text):
            description = re.search(r'alt="([^"]*)"', picture)[1]
            assert len(description) > 6 and "No description" not in description, page.name


def test_no_link_leaves_the_site_and_every_picture_is_described(report):
    check_links_and_pictures(report)


@pytest.mark.skipif(not shutil.which("chromium"), reason="needs chromium")
@pytest.mark.parametrize(("width", "height"), [(1280, 800), (390, 760)])
def test_in_a_browser_nothing_overflows_and_the_answer_comes_first(report, tmp_path, width, height):
    pages = [page.as_uri() for page in sorted(report.glob("*.html"))]
    script = MEASURE.replace("PAGES", json.dumps(pages)).replace("WIDTH", str(width))
    (tmp_path / "measure.html").write_text(script.replace("HEIGHT", str(height)))
    flags = [
        *("headless", "disable-gpu", "disable-quic", "no-first-run", "disable-sync", "dump-dom"),
        *("disable-background-networking", "disable-component-update"),
        *("allow-file-access-from-files", f"user-data-dir={tmp_path / 'profile'}"),
        *["no-sandbox"] * (os.geteuid() == 0),
    ]
    command = ["chromium", *(f"--{flag}" for flag in flags), (tmp_path / "measure.html").as_uri()]
    shown = subprocess.run(command, capture_output=True, text=True, check=True, timeout=300).stdout
    found = json.loads(html.unescape(re.search("<title>(.*?)</title>", shown)[1]))
    assert sorted(found) == pages
    for page, measures in found.items():
        assert (measures["overflow"], measures["broken"]) == (0, 0), page
        assert measures["smallestFont"] >= 12, page
    assert found[(report / "index.html").as_uri()]["pictureEnds"] <= height
