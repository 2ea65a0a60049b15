"""The examples in the README and in docs/ are run, page by page, each page in a folder of its own.

    ```toml file=NAME     is written to NAME, and append=NAME adds to it (any language)
    ```console            each `$ symrep ...`, `$ cat FILE` or `$ echo $?` is run and its output compared
    ```pycon, ```python   are a doctest and a script, in one namespace

In output `...` matches anything, spacing doesn't count, and one time matches another. A command with no
output below it is only run. It must exit with 0, unless its line ends in `# exit N`. No other block is run.
"""

import doctest
import re
import shlex
import shutil
import tomllib
from pathlib import Path

import pytest

import symrep
from symrep.cli.app import run

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"^( *)(```+)(\w*)(?: +(file|append)=(\S+))? *\n(.*?)^\1\2$", re.MULTILINE | re.DOTALL)
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))


def comparable(output):
    return " ".join(re.sub(r"\b\d+(\.\d+)? m?s\b", "TIME", output).split())


def matches(expected, actual):
    pattern = ".*".join(re.escape(part.strip()) for part in comparable(expected).split("..."))
    return re.fullmatch(pattern, comparable(actual)) is not None


def execute(words, last_status, capfd):
    """A command's exit status and output."""
    match words:
        case ["cat", name]:
            return 0, Path(name).read_text(encoding="utf-8")
        case ["echo", "$?"]:
            return 0, str(last_status)
        case ["symrep", *arguments]:
            capfd.readouterr()
            with pytest.raises(SystemExit) as stopped:
                run(arguments)
            return stopped.value.code or 0, "".join(capfd.readouterr())
    pytest.fail(f"a console block cannot run {words}; put it in an sh block")


def run_console(block, capfd):
    status = 0
    for entry in re.split(r"^\$ ", block.replace("\\\n", " "), flags=re.MULTILINE)[1:]:
        command, _, expected = entry.partition("\n")
        wanted = re.search(r"# exit (\d+)$", command)
        status, output = execute(shlex.split(command, comments=True), status, capfd)
        assert status == (int(wanted[1]) if wanted else 0), f"$ {command}\n{output}"
        assert not expected.strip() or matches(expected, output), f"$ {command}\n{output}"


def run_doctest(source, namespace, page):
    test = doctest.DocTestParser().get_doctest(source, namespace, page.name, str(page), 0)
    report = []
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    assert not runner.run(test, out=report.append, clear_globs=False).failed, "".join(report)
    namespace.update(test.globs)


@each_page
def test_the_examples_run(page, tmp_path, monkeypatch, capfd):
    if (ROOT / "docs" / "examples").is_dir():
        shutil.copytree(ROOT / "docs" / "examples", tmp_path / "docs" / "examples")
    monkeypatch.chdir(tmp_path)
    namespace = {"__name__": "example"}
    for indent, _, language, action, name, source in BLOCK.findall(page.read_text(encoding="utf-8")):
        source = re.sub(f"(?m)^{indent}", "", source)
        if action:
            Path(name).parent.mkdir(parents=True, exist_ok=True)
            with open(name, "w" if action == "file" else "a", encoding="utf-8") as file:
                file.write(source)
        elif language == "toml":
            tomllib.loads(source)
        elif language == "console":
            run_console(source, capfd)
        elif language == "pycon":
            run_doctest(source, namespace, page)
        elif language == "python":
            exec(compile(source, str(page), "exec"), namespace)


@each_page
def test_links_lead_to_files(page):
    prose = re.sub(r"`[^`\n]*`", "", BLOCK.sub("", page.read_text(encoding="utf-8")))
    targets = re.findall(r"\]\((?![a-z]+:)([^)#\s]+)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_output_is_compared():
    assert matches("proved  a  0.12 s\n...\n2 proved", "proved a 3.40 s\nproved b 1 ms\n2 proved\n")
    assert not matches("proved a\n...", "refuted a\n")
    assert not matches("proved a", "proved a\nrefuted b")


def test_every_public_name_is_in_the_manual():
    page = (ROOT / "docs" / "python.md").read_text(encoding="utf-8")
    assert [name for name in symrep.__all__ if not re.search(f"`{name}[`(]", page)] == []
