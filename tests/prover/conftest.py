import pytest

from symrep.formula.theory import Theory


@pytest.fixture(scope="session")
def theory():
    symbols = {"N": "integer >= 1", "k": "integer >= 1", "x": "real", "alpha": "real"}
    symbols |= dict.fromkeys(("a", "b", "c", "r", "R", "T", "lambda", "mu", "tau"), "real > 0")
    return Theory().declare(
        symbols,
        {"u(k)": "real > 0", "F(T)": "real > 0"},
        {
            "X(N)": "Sum(lambda/a^(k-1), (k, 1, N))",
            "Y(N)": "Sum(mu/b^(k-1), (k, 1, N-1))",
            "W(N)": "X(N) + Y(N) + tau",
            "K": "R + r*tau",
            "C(N)": "(c*Y(N) - r*X(N) + R)/W(N)",
            "Q(N)": "lambda*b^(N-1) + mu*a^N",
            "B(N)": "(c + r)*mu*(lambda*(Sum(a^k, (k, 1, N)) - Sum(b^k, (k, 1, N-1))) + tau*a^N)/(K*Q(N))",
        },
    )
