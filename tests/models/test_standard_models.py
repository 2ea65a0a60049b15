"""The field's standard models, against formulas typed from Barlow and Proschan's and Nakagawa's books."""

import json
import re
import shutil
import subprocess

import mpmath as mp
import pytest

import symrep
from symrep import InputError, Model

SYMBOLS = dict.fromkeys(["c", "R", "f", "r", "mu", "lam", "eta", "delta", "L", "d", "T", "Z"], "real > 0")
SYMBOLS |= {"a": "real > 1", "k": "real > 1", "b": "real > 0, < 1", "q": "real > 0, < 1"}
SYMBOLS |= {"t": "real >= 0", "N": "integer >= 1"}
VALUES = {"c": 2, "R": 5, "f": 3, "r": 1, "mu": 0.2, "lam": 2, "a": 1.1, "b": 0.9, "k": 2.5, "eta": 2}
VALUES |= {"delta": 0.1, "q": 0.2, "L": 3, "d": 0.5}
VALUES |= {"T": 2, "N": 3, "Z": 2, "h(t)": "1/5 + t/2", "F(t)": "1 - exp(-t^2)"}
DECLARED = """[functions]
"h(t)" = "real > 0"
"F(t)" = "real >= 0, < 1"
[define]
"H(t)" = "Integral(h(u), (u, 0, t))"
"S(t)" = "exp(-H(t))"
"p(t, j)" = "H(t)^j*exp(-H(t))/factorial(j)"
"G(j)" = "1 - Sum((L/d)^i*exp(-L/d)/factorial(i), (i, 0, j - 1))"
"""


def exponential(mean, **more):
    return {"mean": mean, "distribution": "exponential", **more}


HAZARD, MINIMAL = {"hazard": "h(t)"}, {"hazard": "h(t)", "process": "minimal-repair"}
WEIBULL = {"distribution": "weibull", "scale": "eta", "shape": "k"}
DAMAGE = {
    "process": "cumulative-damage",
    "gap": exponential("lam"),
    "damage": exponential("d"),
    "threshold": "L",
}
SHRINKING = exponential("lam", process="geometric", ratio="a")
GROWING = {"repair": exponential("mu", process="geometric", ratio="b"), "repair_cost": "c"}
REPAIRS = "Sum(mu/b^(n - 1), (n, 1, N - 1))"
ARRIVED = "cdf_geometric_exponential(n, T, 1, lam)"

#: A failure costs f and a replacement R.
MODELS = {
    "age": ("age", HAZARD, {}, "((R + f)*(1 - S(T)) + R*S(T))/Integral(S(t), (t, 0, T))"),
    "age-by-cdf": ("age", {"cdf": "F(t)"}, {}, "((R + f)*F(T) + R*(1 - F(T)))/Integral(1 - F(t), (t, 0, T))"),
    "age-discounted": (
        "age", HAZARD, {"discount": "delta"},
        "((R + f)*Integral(exp(-delta*t)*h(t)*S(t), (t, 0, T)) + R*exp(-delta*T)*S(T))"
        "/(delta*Integral(exp(-delta*t)*S(t), (t, 0, T)))",
    ),
    "periodic": ("T", MINIMAL, {}, "(f*H(T) + R)/T"),
    "periodic-discounted": (
        "T", MINIMAL, {"discount": "delta"},
        "(f*Integral(exp(-delta*t)*h(t), (t, 0, T)) + R*exp(-delta*T))/(1 - exp(-delta*T))",
    ),
    "nth-failure": (
        "N", WEIBULL | {"process": "minimal-repair"}, {},
        "(N*f + R)/Sum(eta*gamma(n - 1 + 1/k)/(k*gamma(n)), (n, 1, N))",
    ),
    "time-or-nth-failure": (
        "(T, N)", MINIMAL, {},
        "(f*Sum(1 - Sum(p(T, j), (j, 0, n - 1)), (n, 1, N)) + R)/Sum(Integral(p(t, n - 1), (t, 0, T)), (n, "
        "1, N))",
    ),
    "block-exponential": ("T", exponential("lam"), {}, "f/lam + R/T"),
    "block-erlang": (
        "T", {"distribution": "gamma", "scale": "eta", "shape": 2}, {},
        "(f*(T/(2*eta) - 1/4 + exp(-2*T/eta)/4) + R)/T",
    ),
    "damage-N": ("N", DAMAGE, {}, "(R + f - f*G(N))/(lam*Sum(G(n - 1), (n, 1, N)))"),
    "damage-Z": ("Z", DAMAGE, {}, "(R + f*exp(-(L - Z)/d))/(lam*(1 + Z/d))"),
    "damage-T": (
        "T", DAMAGE, {},
        "(R + Sum(f*(cdf_geometric_exponential(n - 1, L, 1, d) - cdf_geometric_exponential(n, L, 1, "
        f"d))*{ARRIVED}, (n, 1, oo)))/Sum(cdf_geometric_exponential(n - 1, L, 1, "
        "d)*(uptime_geometric_exponential(n, T, 1, lam) - uptime_geometric_exponential(n - 1, T, 1, lam)), "
        "(n, 1, oo))",
    ),
    # Crossings.
    "brown-proschan": (
        "T", MINIMAL, {"catastrophic": "q"},
        "(R + f*(1 - exp(-q*H(T)))/q)/Integral(exp(-q*H(t)), (t, 0, T))",
    ),
    "periodic-with-repair-times": (
        "T", MINIMAL, {"repair": exponential("mu"), "repair_cost": "c", "reward": "r"},
        "((f + c*mu)*H(T) + R - r*T)/(T + mu*H(T))",
    ),
    "periodic-with-geometric-repairs": (
        "T", MINIMAL, GROWING,
        "(f*H(T) + c*mu*b*(exp((1/b - 1)*H(T)) - 1)/(1 - b) + R)/(T + mu*b*(exp((1/b - 1)*H(T)) - 1)/(1 - "
        "b))",
    ),
    "periodic-with-rising-costs": (
        "T", MINIMAL, {"failure_cost": "f + d*n"}, "(R + (f + d)*H(T) + d*H(T)^2/2)/T",
    ),
    "geometric-with-failure-costs": (
        "N", SHRINKING, GROWING | {"failure_cost": "f*n"},
        f"(f*N*(N + 1)/2 + c*{REPAIRS} + R)/(Sum(lam/a^(n - 1), (n, 1, N)) + {REPAIRS})",
    ),
    "geometric-with-rising-risk": (
        "N", SHRINKING, {"catastrophic": "n/(n + 5)"},
        "(R + f*Sum(Product(1 - j/(j + 5), (j, 1, n - 1)), (n, 1, N)))"
        "/Sum(lam*Product(1 - j/(j + 5), (j, 1, n - 1))/a^(n - 1), (n, 1, N))",
    ),
    "renewal-discounted": (
        "N", exponential("lam"), {"discount": "delta"},
        "(f*Sum((1 + delta*lam)^(-n), (n, 1, N)) + R*(1 + delta*lam)^(-N))/(1 - (1 + delta*lam)^(-N))",
    ),
}  # fmt: skip


def toml(value):
    if isinstance(value, dict):
        return "{" + ", ".join(f'"{key}" = {toml(x)}' for key, x in value.items()) + "}"
    return json.dumps(value)


@pytest.fixture
def written(tmp_path):
    def write(policy, working, more=None, claim="", assume=()):
        model = {"policy": policy, "working": working, "failure_cost": "f", "replacement_cost": "R"}
        model |= {"values": VALUES, **(more or {})}
        symbols = SYMBOLS | {"j": "integer >= 0"}
        lines = [
            f"assume = {toml(list(assume))}",
            f"model = {toml(model)}",
            f"symbols = {toml(symbols)}",
            DECLARED,
        ]
        head = {"N": "N", "(T, N)": "T, N", "Z": "Z"}.get(policy, "T")
        lines += ["[[claim]]", 'id = "textbook"', f'statement = "C_model({head}) = {claim}"'] * bool(claim)
        (path := tmp_path / "model.toml").write_text("\n".join(lines))
        return path

    return write


@pytest.mark.parametrize("name", MODELS)
def test_the_cost_is_the_textbooks_and_that_of_the_process(written, name):
    path = written(*MODELS[name])
    if name == "damage-T":  # the prover cannot show that its series converge, so SymPy compares them
        derived, printed = (symrep.expression(x, file=path) for x in ("C_model(T)", MODELS[name][3]))
        assert derived - printed == 0
    else:  # nor, under damage, that the mean length is positive, so that the cost is defined
        (result,) = symrep.check(path, timeout=60)
        assert result.status == ("conditional" if name == "damage-N" else "proved")
    assert symrep.simulate(path, cycles=60_000, seed=len(name)).derived.agrees


ONLY_SIMULATED = {
    "geometric-discounted": (
        "N",
        SHRINKING,
        GROWING | {"discount": "delta", "reward": "r", "replacement": exponential("d")},
    ),
    "all-at-once": (
        "T",
        MINIMAL,
        {"discount": "delta", "catastrophic": "q", "repair": exponential("mu"), "failure_cost": "f*n"},
    ),
    "rising-risk": ("T", MINIMAL, {"catastrophic": "n/(n + 5)"}),
    "block-weibull": ("T", WEIBULL, {}),
    "block-by-hazard": ("T", HAZARD, {}),
    "block-three-phases": ("T", {"distribution": "gamma", "mean": 1, "shape": 3}, {}),
    "block-five-phases": (
        "T",
        {"distribution": "gamma", "mean": 1, "shape": 5},
        {"repair": exponential("mu")},
    ),
    "geometric-by-hazard": ("N", HAZARD | {"process": "geometric", "ratio": "a"}, GROWING),
    "gamma-age": ("age", WEIBULL | {"distribution": "gamma"}, {"replacement": exponential("d")}),
    "erlang-damage": ("Z", DAMAGE | {"damage": {"distribution": "gamma", "scale": "d", "shape": 2}}, {}),
}


@pytest.mark.parametrize("name", ONLY_SIMULATED)
def test_further_crossings_agree_with_the_process(written, name):
    assert symrep.simulate(written(*ONLY_SIMULATED[name]), cycles=60_000, seed=len(name)).derived.agrees


def test_a_simulated_hazard_has_the_law_that_it_should():
    """With h = 2t the mean life is sqrt(pi)/2, and each life costs 1."""
    run = symrep.simulate(Model(working={"hazard": "2*t"}, replacement_cost=1), {"N": 1}, cycles=200_000)
    assert run.interval[0] < 2 / mp.sqrt(mp.pi) < run.interval[1]


STEPS = {"cost", "difference", "stationarity", "monotone", "optimum", "unique", "existence"}


@pytest.mark.parametrize("name", ["age-discounted", "periodic", "damage-Z", "nth-failure"])
def test_every_step_is_proved(written, name):
    derived = symrep.derive(written(*MODELS[name][:3], assume=["increasing(h(t), t)"]), timeout=30)
    assert {x.status for x in derived} == {"proved"}
    assert {x.id for x in derived} >= STEPS | ({"discount-limit"} if "discounted" in name else set())
    assert "If" not in next(
        line for line in str(derived).splitlines() if re.search(r"B\(.\) (increases|is non)", line)
    )


def test_a_fragment_has_lemmas_and_numbers_only_what_it_cites(written, tmp_path):
    text = symrep.derive(written(*MODELS["periodic"][:3])).latex(fragment=True, prefix="m")
    numbered = set(re.findall(r"\\begin\{equation\}\\label\{(.*?)\}", text))
    assert numbered == set(re.findall(r"\\eqref\{(.*?)\}", text)) != set()
    assert set(re.findall(r"\\ref\{(.*?)\}", text)) <= set(re.findall(r"\\label\{(.*?)\}", text))
    assert text.count(r"\begin{proof}") == text.count(r"\begin{lemma}") + text.count(r"\begin{theorem}") > 3
    assert "model" not in re.sub(r"(The|this) model", "", text)
    for packages in ("amsmath", "amsmath,amsthm") if shutil.which("pdflatex") else ():
        (tmp_path / "m.tex").write_text(
            rf"\documentclass{{article}}\usepackage{{{packages}}}"
            + rf"\begin{{document}}{text}\end{{document}}"
        )
        subprocess.run(["pdflatex", "-halt-on-error", "m.tex"], cwd=tmp_path, check=True, capture_output=True)


LIFE = {"distribution": "weibull", "scale": 1000, "shape": 2.5}
AGE = {"policy": "age", "working": LIFE, "replacement_cost": 1, "failure_cost": 4}


def test_the_best_age_is_certified_and_global():
    best = symrep.optimize(Model(**AGE))
    assert (best.at["T"].text, best.value.text, best.is_global) == (
        "493.046957596634",
        "0.00346204273878927",
        True,
    )


def test_the_best_period_is_barlow_and_hunters():
    model = Model(
        policy="T", working=LIFE | {"process": "minimal-repair"}, replacement_cost=5, failure_cost=1
    )
    with mp.workdps(40):
        expected = mp.nstr(1000 * (5 / mp.mpf("1.5")) ** mp.mpf("0.4"), 25)
    assert symrep.optimize(model, digits=25).at["T"].text == expected
    assert symrep.optimize(model, "T=0..900").at["T"].text.startswith("900")


def test_a_constraint_on_the_availability_moves_the_period():
    """A(T) = T/(T + 1) is at least 0.9 from T = 9 on, and the cost alone is least below that."""
    model = Model(
        policy="T",
        working={"process": "minimal-repair", "hazard": "2*t"},
        replacement=1,
        replacement_cost=3,
        failure_cost=1,
    )
    assert float(symrep.optimize(model).at["T"]) == 1
    assert float(symrep.optimize(model, availability=0.9).at["T"]) == 9


def test_block_replacement_with_no_closed_form_is_an_estimate():
    """A Weibull life of shape 1 is exponential, and then it is best to wait."""
    model = Model(policy="T", working=LIFE | {"shape": 1}, replacement_cost=1, failure_cost=4)
    best = symrep.optimize(model, "T=100..2000")
    assert (best.value.kind, best.is_global) == ("estimate", False)
    assert float(best.value) == pytest.approx(4 / 1000 + 1 / 2000, rel=1e-3)


def test_the_command_takes_ranges_and_draws(written, tmp_path, capfd):
    from symrep.cli.app import run

    path = written("T", WEIBULL | {"process": "minimal-repair"})
    with pytest.raises(SystemExit) as stopped:
        run(
            [
                "optimize",
                str(path),
                "--set",
                "k=2",
                "--set",
                "R=3..12:9",
                "--json",
                "--plot",
                str(tmp_path / "c.svg"),
            ]
        )
    rows = json.loads(capfd.readouterr().out)["rows"]
    assert [float(x["at"]["T"]) for x in rows] == [2, 4]
    assert not stopped.value.code and "<svg" in (tmp_path / "c.svg").read_text()


def test_a_root_is_certified_and_the_least():
    assert symrep.solve("x*exp(x) = 1", "x", let="x: real > 0").value.text == mp.nstr(mp.lambertw(1), 15)
    assert float(symrep.solve("x^2 + 2 = 3*x", "x", let="x: real").value) == 1
    assert symrep.solve("exp(-x) = 0", "x", let="x: real > 0").value.text == ""
    with pytest.raises(InputError, match="expected one equation"):
        symrep.solve("x > 1", "x", let="x: real")


@pytest.mark.parametrize(("printed", "status"), [("1.4142", "proved"), ("1.4242", "refuted")])
def test_a_table_of_roots(tmp_path, printed, status):
    table = '[[table]]\nid = "roots"\nsolve = "T^2 = c"\nover = "T"\n'
    table += f'columns = ["c", "T"]\nrows = [["2", "{printed}"]]'
    (path := tmp_path / "t.toml").write_text(f'[symbols]\nT = "real > 0"\nc = "real > 0"\n{table}')
    assert [x.status for x in symrep.check(path)] == [status]


@pytest.mark.parametrize(
    ("policy", "working", "more", "complaint"),
    [
        ("age", HAZARD, {"catastrophic": "q"}, "'age' together with 'catastrophic'"),
        ("age", {"mean": 1}, {}, "no distribution, hazard or cdf"),
        ("age", SHRINKING, {}, "a geometric process"),
        ("Z", HAZARD, {}, "any process but cumulative damage"),
        ("N", DAMAGE, {"discount": "delta"}, "cumulative damage together with 'discount'"),
        ("T", HAZARD, {"discount": "delta"}, "'discount' together with the policy T"),
        ("T", MINIMAL, GROWING | {"discount": "delta"}, "repair times or a 'catastrophic' that depend on n"),
        ("N", HAZARD | {"mean": 1}, {}, "'mean' or 'hazard', not both"),
        ("N", {"mean": 1, "process": "sequence", "scale": 1}, {}, "not 'scale'"),
        ("N", {"cdf": "1 - exp(-t)/2"}, {}, "must start at 0"),
        ("N", {"hazard": "n*t"}, {}, "number of the period"),
        ("N", {"hazard": "t - 1"}, {}, "hazard is negative"),
        ("N", HAZARD, {"catastrophic": "3*n/4"}, "must be a probability"),
        ("Z", DAMAGE | {"threshold": 1}, {}, "at most the threshold"),
    ],
)
def test_what_is_not_supported_is_refused_by_name(written, policy, working, more, complaint):
    with pytest.raises(InputError, match=complaint):
        symrep.simulate(written(policy, working, more), cycles=1000)


@pytest.mark.parametrize(
    ("model", "complaint"),
    [
        ({"policy": "age", "working": {"hazard": "t - 1"}}, "hazard is negative"),
        ({"policy": "age", "working": {"cdf": "t^2"}}, "hazard is negative"),
        ({"working": {"mean": 1}, "catastrophic": "n + 1"}, "is 2 at n = 1"),
        (
            {"working": {"mean": 1}, "repair": {"process": "arithmetic", "mean": 1, "step": -1}},
            "is -1 at n = 3",
        ),
    ],
)
def test_a_model_that_makes_no_sense_has_no_optimum(model, complaint):
    with pytest.raises(InputError, match=complaint):
        symrep.optimize(Model(**model, failure_cost=4, replacement_cost=1))


def test_the_rule_of_waiting_says_that_it_needs_a_positive_constant():
    """At R = -1 the function B is 0 and the cost 1 - 1/T rises."""
    model = Model(
        policy="T", working=exponential(1, process="minimal-repair"), failure_cost=1, replacement_cost="R"
    )
    lines = str(symrep.derive(model, let="R: real")).splitlines()
    assert next(x for x in lines if "the cost only falls" in x).strip().startswith("If K > 0")
