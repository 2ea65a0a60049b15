"""Certificates for revision 1 of the kernel: written by release 0.1.0, or forged against it."""

import json
from pathlib import Path

import pytest

import symrep
from symrep.kernel.certificate import loads
from symrep.kernel.proof import Refused
from symrep.kernel.verify import verify

HERE = Path(__file__).parent


@pytest.mark.parametrize("path", sorted(HERE.glob("forged/*.json")), ids=lambda path: path.stem)
def test_the_kernel_refuses_a_forgery(path):
    with pytest.raises(Refused):
        verify(loads(path.read_text(encoding="utf-8"))[0])


def test_no_forgery_is_renewed():
    assert {result.status for result in symrep.recheck(HERE / "forged")} == {"refused"}


def test_an_outdated_proof_is_renewed_exactly_if_its_verdict_is_true():
    for result in symrep.recheck(HERE / "outdated"):
        saved = json.loads(Path(result.file).read_text(encoding="utf-8"))["verdict"]
        assert result.status == ("refused" if result.id.startswith("false") else saved), result.id
        assert not result.confirmed or "anew" in result.reason


def test_a_proof_for_this_kernel_is_never_renewed(write):
    data = json.loads((HERE / "outdated" / "ratio-of-abs.json").read_text(encoding="utf-8"))
    (result,) = symrep.recheck(write("proof.json", json.dumps(data | {"kernel": 2})))
    assert result.status == "refused"
