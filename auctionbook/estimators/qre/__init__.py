"""Values and precision in the logit equilibrium, by a two-step likelihood."""
