from symrep.reporting.pdf import compile_pdf


def source(body):
    return rf"\documentclass{{article}}\begin{{document}}{body}\end{{document}}"


def test_shell_escape_is_off(tex):
    assert "shell escape is 0" in compile_pdf(source(r"x\typeout{shell escape is \the\pdfshellescape}")).log


def test_a_failure_is_explained(tex):
    compiled = compile_pdf(source(r"\nosuchcommand"))
    assert compiled.pdf is None and "Undefined control sequence" in compiled.failure


def test_without_pdflatex_the_message_says_how_to_get_it(monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    compiled = compile_pdf(source("x"))
    assert compiled.pdf is None and "texlive-latex-recommended" in compiled.failure
