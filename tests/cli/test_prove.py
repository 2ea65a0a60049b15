LET = ["--let", "N, k: integer >= 1", "--let", "x(k): real"]


def test_an_assumption_turns_a_refutation_into_a_proof(cli):
    statement = ["prove", "S(N+1) > S(N)", *LET, "--define", "S(N) = Sum(x(k), (k, 1, N))"]
    refuted = cli(*statement, "--json")
    assert refuted.code == 1 and refuted.json["results"][0]["verdict"] == "refuted"
    assert cli(*statement, "--expect", "refuted").code == 0
    assert cli(*statement, "--assume", "forall(x(k) > 0, k)").out.startswith("proved")


def test_a_statement_may_begin_with_a_minus(cli):
    assert cli("prove", "-N < 0", *LET).code == 0
    assert cli("prove", *LET, "-(N - 1)*exp(-N) <= 0").code == 0
    assert cli("prove", "-h < 0", "--let", "h: real > 0").out.startswith("proved")


def test_a_syntax_error_is_pointed_at(cli):
    run = cli("prove", "N + > 0", *LET)
    assert run.code == 2 and run.err.endswith("N + > 0\n        ^\n")
