"""The utility function, from ascending and sealed-bid auctions, after Lu and Perrigne.

====================================================  ===================
λ(V(u) - Q(u)) = u Q'(u) / (n - 1), rank by rank      pairs.py
the same by kernels, the paper's equations 5 to 7     paper.py, binned.py
λ = U / U', its integral, and the CRRA and CARA fits  curves.py
the tests of the model                                hypotheses.py
====================================================  ===================
"""
