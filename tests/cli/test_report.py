import os

WRONG = "[[claim]]\nid = 'sum'\nstatement = '1 + 1 = 3'"


def test_a_wrong_paper_still_exits_with_0(tex, cli, write, tmp_path):
    run = cli("report", write("paper.toml", WRONG), "-o", tmp_path / "out")
    assert run.code == 0 and "1 refuted" in run.out
    assert sorted(os.listdir(tmp_path / "out")) == [
        "paper-proofs.pdf",
        "paper-proofs.tex",
        "paper.html",
        "paper.pdf",
        "paper.tex",
    ]


def test_without_pdflatex_it_says_how_to_get_it_and_succeeds(cli, write, tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    run = cli("report", write("paper.toml", WRONG), "-o", tmp_path / "out")
    assert run.code == 0 and "texlive-latex-base" in run.out
    assert sorted(os.listdir(tmp_path / "out")) == ["paper-proofs.tex", "paper.html", "paper.tex"]


def test_files_of_one_name_get_a_report_each(cli, write, tmp_path):
    files = write("a/paper.toml", WRONG), write("b/paper.toml", WRONG)
    assert cli("report", *files, "-o", tmp_path / "out", "--no-pdf").code == 0
    assert sorted(path.stem for path in (tmp_path / "out").glob("*.html") if path.stem != "index") == [
        "paper",
        "paper-2",
    ]


def test_an_output_folder_that_is_a_file_is_refused(cli, write):
    file = write("paper.toml", WRONG)
    assert cli("report", file, "-o", file).code == 2 and file.read_text() == WRONG
