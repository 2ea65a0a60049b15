import pytest

from symrep.formula.errors import InputError
from symrep.formula.theory import Theory, read

THEORY = Theory().declare(
    {"λ": "real > 0", "µ₁": "real ≥ −1", "N": "integer\u00a0≥ 1", "R′": "real"}, {"ξ(N)": "real"}
)


def test_keys_and_domains_may_be_unicode():
    assert THEORY.tables()["symbols"] == {
        "lambda": "real > 0",
        "mu_1": "real >= -1",
        "N": "integer >= 1",
        "R'": "real",
    }


@pytest.mark.parametrize(
    ("pasted", "plain"),
    [
        ("λ·μ_1 ≤ ξ(N) − 1", "lambda*mu_1 <= xi(N) - 1"),
        ("λ\u00a0×\u2009R’ ≠ ½ ⇒ 𝜆 ⩾ π", "lambda*R' != 1/2 => lambda >= pi"),
        ("Ν² + λ⁻¹ – √(𝑁)", "N^2 + lambda^(-1) - sqrt(N)"),
        ("Limit(ξ(N), N, ∞) = 1e−3", "Limit(xi(N), N, oo) = 1e-3"),
    ],
)
def test_pasted_text_reads_as_its_plain_form(pasted, plain):
    assert read(pasted, THEORY.scope) is read(plain, THEORY.scope)


@pytest.mark.parametrize(
    ("text", "position"), [("λ ≤ λ + ν", 8), ("λ² ≈ 1", 3), ("λ + 1½", 5), ("λ·(λ", 4), ("λ = 0·95", 5)]
)
def test_an_error_points_into_the_text_as_given(text, position):
    with pytest.raises(InputError) as caught:
        read(text, THEORY.scope)
    assert (caught.value.text, caught.value.position) == (text, position)


def test_two_spellings_of_a_name_are_one_name():
    with pytest.raises(InputError, match="declared twice"):
        THEORY.declare({"lambda": "real"})
