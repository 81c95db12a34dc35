"""Values of unlike bidders, from sealed or Dutch auctions, after Brendstrup and Paarsch.

==================================================  ==============
v = b + (1 - c) / (sum over rivals of g / G)        hazards.py
g / G = W_i' / W, from Dutch prices                 estimate.py
the paper's sections 3.2 and 4.2                    paper.py
v = b + (1 - c) H / H', against rivals from a pool  pools.py
the product-limit estimator for Dutch losers        populations.py
F(r), from the zero-truncated binomial              attendance.py
==================================================  ==============
"""
