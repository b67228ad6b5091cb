"""Parameters from a network's links, by approximate Bayesian computation."""
