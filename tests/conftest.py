"""Fixtures that the tests of every layer share."""

import json
import shutil
import signal
from dataclasses import dataclass

import pytest


def pytest_addoption(parser):
    parser.addoption("--all", action="store_true", help="also run the tests that are marked as long")


def pytest_collection_modifyitems(config, items):
    if not config.getoption("--all"):
        config.hook.pytest_deselected(items=[x for x in items if x.get_closest_marker("long")])
        items[:] = [x for x in items if not x.get_closest_marker("long")]


@dataclass(frozen=True)
class Run:
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture(scope="module", autouse=True)
def _own_cache(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("XDG_CACHE_HOME", str(tmp_path_factory.mktemp("cache")))
        yield


@pytest.fixture
def cli(capsys):
    """Run a `symrep` command in this process."""
    from symrep.cli.app import run

    def invoke(*arguments):
        handler = signal.getsignal(signal.SIGTERM)
        with pytest.raises(SystemExit) as stop:
            run([str(argument) for argument in arguments])
        signal.signal(signal.SIGTERM, handler)
        return Run(stop.value.code or 0, *capsys.readouterr())

    return invoke


@pytest.fixture
def write(tmp_path):
    """Write a file in a fresh folder, and give its path."""

    def written(name, text):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, encoding="utf-8")
        return path

    return written


@pytest.fixture(scope="session")
def tex():
    """Skip the test where there is no pdflatex. .ci/run installs it."""
    if not shutil.which("pdflatex"):
        pytest.skip("pdflatex is not installed")
