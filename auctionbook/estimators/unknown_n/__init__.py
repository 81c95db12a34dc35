"""Values when the number of potential bidders is unknown, after Hu and Shum.

===================================================  ========================
g(b, N, Z) = sum of g(b | n) Pr(N | n) Pr(n, Z)      model.py
the paper's eigendecomposition, and its equation 22  eigen.py
the same mixture, by EM                              mixture.py
its probabilities as logits in the covariates        sieve.py
from the posterior to each number's bids             likelihood.py
which column is which number                         ordering.py
F(r), from the zero-truncated binomial               binomial.py
v = b + (G + p / (1 - p)) / ((n - 1) g)              games.py
bids on one scale, and back in money                 scale.py, lot_results.py
the tests of rank, of eigenvalues and of counts      hypotheses.py
one bootstrap draw, from half of the auctions        redraw.py
===================================================  ========================
"""
