"""One module or small package for each model of bidding."""
