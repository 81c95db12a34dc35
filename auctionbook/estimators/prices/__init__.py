"""The mean and spread of values from prices alone, after Rezende.

====================================================  ==============
E[price] = x'γ + a(n) z'α, with a(n) known: Method 1  known_shape.py
the same with a free a, his equation 4: Method 2      free_shape.py
least squares, and robust errors                      regression.py
the F test of a family                                shape_test.py
the two likelihoods of his Appendix A                 likelihood.py
====================================================  ==============
"""
