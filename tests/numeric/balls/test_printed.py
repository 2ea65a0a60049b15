from fractions import Fraction

import flint
import pytest

from symrep.formula.errors import InputError
from symrep.numeric.balls.printed import Printed


@pytest.mark.parametrize(
    ("printed", "true", "status"),
    [
        ("3.14", "3.1449", "match"),
        ("3.14", "3.145", "match"),
        ("3.15", "3.145", "match"),
        ("3.14", "3.1499", "last-digit"),
        ("3.14", "3.15", "differs"),
        ("3.140", "3.1449", "differs"),
        ("−0.00", "0.001", "match"),
        ("1.07e-29", "1.0736e-29", "match"),
        ("1.08×10^-29", "1.0736e-29", "last-digit"),
        ("12.5%", "0.1254", "match"),
        ("100", "100.7", "last-digit"),
    ],
)
def test_status(printed, true, status):
    assert Printed.read(printed).status(Fraction(true)) == status


def test_a_wide_ball_has_no_status():
    assert Printed.read("3.14").status(flint.arb(3.145, 0.001)) is None


@pytest.mark.parametrize(("printed", "like"), [("0.10", "-0.07"), ("1.0e-3", "-66.7e-3"), ("7%", "-7%")])
def test_the_true_value_in_the_printed_form(printed, like):
    assert Printed.read(printed).like(flint.fmpq(-1, 15)) == like


@pytest.mark.parametrize("text", ["", ".", "1/3", "1,5", "1.2.3", "n/a", "1e99999999999", "1 5"])
def test_refusals(text):
    with pytest.raises(InputError):
        Printed.read(text)
