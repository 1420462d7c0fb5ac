"""Design problems, the optimizers that solve them, and the search over tolerances."""
