import os
import re
import shutil
import subprocess
from html.parser import HTMLParser

import pytest

PAPER = (
    "$$C(T) = \\frac{R}{T} + cT$$ so\n$$(a - b)^2 = a^2 + 2ab + b^2$$\n$$\\frac{x}{2} + \\frac{x}{2} = x$$\n"
)
MARKUP = r"""$$\text{<script>document.title = 'x'</script>} + a = \href{javascript:go()}{b}
 + \style{color:red}{c}$$
$$a + a = 2a = \text{&lt;img src=x&gt;} <b>x</b>$$ \input{<i>gone</i>}"""


def test_errors_are_shown_as_a_linter_shows_them(cli, write):
    run = cli("review", paper := write("paper.tex", PAPER))
    assert run.code == 1 and run.out.startswith(f"{paper}:2: error: the sides differ\n")
    assert "(a - b)^2 = a^2 + 2*a*b + b^2" in run.out and "a^2 - 2ab + b^2" in run.out
    a, b, left, right = map(
        eval, re.search(r"a = (\S+), b = (\S+), the left side is (\S+) and the right (\S+)", run.out).groups()
    )
    assert (left, right) == ((a - b) ** 2, (a + b) ** 2)
    assert run.out.endswith("3 displays: 1 error, 1 holds, 1 defines\n")


def test_json_has_every_display_of_every_paper_in_order(cli, write):
    run = cli("review", write("one.md", "$$\nx + x = 2x\n$$"), write("two.tex", PAPER), "--json")
    found = [
        (os.path.basename(x["file"]), x["line"], x["end_line"], x["status"]) for x in run.json["displays"]
    ]
    assert found[:3] == [("one.md", 1, 3, "holds"), ("two.tex", 1, 1, "defines"), ("two.tex", 2, 2, "error")]
    assert run.json["counts"]["holds"] == 2


def test_silence_is_not_approval(cli, write):
    run = cli("review", write("paper.tex", r"Words. \input{absent}"))
    assert (run.code, run.out) == (0, "No displayed formula was found\n") and "absent" in run.err


@pytest.mark.parametrize("more", [["--macros", "absent.sty"], ["-o", "paper.tex"], ["--timeout", "0"]])
def test_bad_input_is_refused(cli, write, more, monkeypatch):
    monkeypatch.chdir(write("paper.tex", PAPER).parent)
    run = cli("review", "paper.tex", *more)
    assert run.code == 2 and run.err.startswith("error: ")


class Elements(HTMLParser):
    def __init__(self, page):
        super().__init__()
        self.found = []
        self.feed(page)

    def handle_starttag(self, tag, attributes):
        self.found.append((tag, dict(attributes)))


def test_a_documents_text_stays_text_in_the_page(cli, write, tmp_path):
    cli("review", write("paper.tex", MARKUP), "-o", tmp_path / "review.html")
    page = (tmp_path / "review.html").read_text("utf-8")
    found = Elements(page).found
    assert {tag for tag, _ in found}.isdisjoint(("script", "img", "i")) and "&lt;script&gt;" in page
    assert not any("style" in own or not own.get("href", "#").startswith("#") for _, own in found)


MEASURE = """<script>
const boxes = [...document.querySelectorAll(".link")].map(link => {
  const mark = link.querySelector("b");
  const [a, b] = [mark, link.querySelector(".scroll")].map(x => x.getBoundingClientRect());
  const isBeside = a.right <= b.left + 1 && a.top < b.bottom && b.top < a.bottom;
  return mark.textContent + (isBeside ? "beside" : "astray");
});
const [top_, bottom] = [...document.querySelector("mfrac").children].map(x => x.getBoundingClientRect());
const fits = document.documentElement.scrollWidth <= innerWidth;
document.title = [...boxes, top_.bottom <= bottom.top + 1, fits].join(" ");
</script>"""


@pytest.mark.skipif(not shutil.which("chromium"), reason="needs Chromium")
def test_a_browser_typesets_the_page_with_a_mark_beside_each_link(cli, write, tmp_path):
    cli("review", write("paper.tex", PAPER), "-o", page := tmp_path / "review.html")
    text = re.sub("<meta http-equiv[^>]*>", "", page.read_text("utf-8"))  # which would stop the measuring
    page.write_text(text.replace("</body>", MEASURE + "</body>"), "utf-8")
    flags = "headless disable-gpu disable-quic no-first-run disable-background-networking"
    flags += " disable-component-update disable-sync dump-dom"
    flags += " no-sandbox" * (hasattr(os, "geteuid") and os.geteuid() == 0)
    command = [
        "chromium",
        *(f"--{x}" for x in flags.split()),
        f"--user-data-dir={tmp_path / 'profile'}",
        page.as_uri(),
    ]
    shown = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=120, check=True).stdout
    assert re.search("<title>(.*)</title>", shown)[1] == "≔beside ✗beside ✓beside true true"
