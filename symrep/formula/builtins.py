"""The built-in functions of the formula language."""

ANY_NUMBER = -1

#: Each function's number of arguments.
FUNCTIONS: dict[str, int] = {
    "exp": 1,
    "log": 1,
    "sqrt": 1,
    "Abs": 1,
    "Min": ANY_NUMBER,
    "Max": ANY_NUMBER,
    "floor": 1,
    "binomial": 2,
    "factorial": 1,
    "harmonic": 1,
    "gamma": 1,
    "erf": 1,
}

#: The comparison between f(smaller) and f(larger) that each kind of monotonicity asserts.
MONOTONE = {"increasing": "<", "decreasing": ">", "nondecreasing": "<=", "nonincreasing": ">="}
