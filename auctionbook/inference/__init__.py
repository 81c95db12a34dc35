"""The bootstrap, Monte Carlo studies and distances, for any estimator."""
