"""The optimizers. Each is one module with `run(trial)` and `budget(dimensions)`, named here."""

METHODS = {
    "auto": "differential evolution on islands, then SLSQP",
    "aro": "artificial rabbits optimization",
    "alo": "ant lion optimizer",
    "woa": "whale optimization algorithm",
    "ga": "genetic algorithm",
    "aco": "mixed-integer ant colony with the oracle penalty",
    "sqp": "multi-start sequential quadratic programming",
}
