"""Values from the prices of ascending auctions.

================================================  ============
W = n F^(n-1) - (n - 1) F^n, and its inverse      inversion.py
the likelihood of a price and its winner's group  groups.py
the test that F is the same for every n           equality.py
================================================  ============
"""
