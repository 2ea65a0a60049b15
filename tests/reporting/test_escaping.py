import shutil
import subprocess
import unicodedata
from html.parser import HTMLParser

import pytest

from symrep.reporting.document import Column, Document, Grid, Head, Heading, Items, Paragraph, Styled
from symrep.reporting.escaping import escaped
from symrep.reporting.pdf import compile_pdf
from symrep.reporting.rendering import to_html, to_tex

AWKWARD = r"""[x] *100% a_b & #1 $x$ \input{nofile} ^^5c ~ "q" <script>y</script> | -- (((1))) {{2}} \\"""
ACCENTED = "Müller Erdős Čech Ångström José façade"


def everywhere(text):
    grid = Grid((Column((text,), 20), Column((), 20)), (((text,), ()), ((text,), ()), ((text,),)))
    blocks = (
        Heading((text,)),
        Head("C1", (text,)),
        Paragraph((Styled("code", (text,)),)),
        Items(((text,),)),
        grid,
    )
    return Document(text, blocks, kicker=text, byline=(text,))


def extracted(document, tmp_path):
    if not shutil.which("pdftotext"):
        pytest.skip("pdftotext is not installed")
    compiled = compile_pdf(to_tex(document))
    assert compiled.pdf and "Overfull" not in compiled.log and "Missing character" not in compiled.log
    (tmp_path / "x.pdf").write_bytes(compiled.pdf)
    text = subprocess.run(
        ["pdftotext", "-raw", "x.pdf", "-"], cwd=tmp_path, capture_output=True
    ).stdout.decode()
    return "".join(unicodedata.normalize("NFC", text).split())


def test_text_stays_text_in_the_pdf(tex, tmp_path):
    assert extracted(everywhere(AWKWARD), tmp_path).count("".join(AWKWARD.split())) == 11


def test_any_character_compiles(tex, tmp_path):
    blocks = [
        *range(0x250),
        *range(0x370, 0x400),
        *range(0x1E00, 0x1F00),
        *range(0x2000, 0x2300),
        0x4E2D,
        0x1F600,
    ]
    document = Document("All", (Paragraph((" ".join(map(chr, blocks)),)),))
    assert to_tex(document).isascii()
    assert "[U+4E2D]" in extracted(document, tmp_path)


def test_accents_become_accent_commands():
    expected = r"M\"{u}ller Erd\H{o}s \v{C}ech \r{A}ngstr\"{o}m Jos\'{e} fa\c{c}ade"
    assert escaped(ACCENTED) == escaped(unicodedata.normalize("NFD", ACCENTED)) == expected


def test_text_stays_text_in_the_html():
    class Page(HTMLParser):
        tags, texts = set(), []

        def handle_starttag(self, tag, attributes):
            self.tags.add(tag)

        def handle_data(self, data):
            self.texts.append(data)

    Page().feed(to_html(everywhere(AWKWARD + ACCENTED)))
    assert "script" not in Page.tags and Page.texts.count(AWKWARD + ACCENTED) == 12
