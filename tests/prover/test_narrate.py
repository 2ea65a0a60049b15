from symrep.prover.decide import decide


def told(problem):
    lines = decide(problem).derivation
    return [
        "".join(map(str, (*line.parts, *([] if line.display is None else [" ", line.display]))))
        for line in lines
    ]


def test_a_monotonicity_lemma_is_one_factorisation(theory):
    first, last = told(theory.problem("nondecreasing(B(N), N)", ["a >= 1", "b <= 1"]))
    assert "B(N + 1) - B(N) = " in first and "(a - b)" in first and "W(N + 1)" in first
    assert last == "By the signs of its factors, this is at least 0."


def test_a_sign_rule_is_one_identity(theory):
    first, _ = told(theory.problem("C(N+1) > C(N) <=> B(N) > 1"))
    assert "C(N + 1) - C(N) = " in first and "(B(N) - 1)" in first


def test_an_induction_names_its_first_case_and_shows_no_generated_symbol(theory):
    text = "\n".join(told(theory.problem("(1 + x)^N >= 1 + N*x", ["x >= -1"])))
    assert "By induction on n >= 1" in text and "The first case is n = 1" in text
    assert "_" not in text
