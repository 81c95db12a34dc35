"""Values and precision from bidders in a logit equilibrium, after Bajari and Hortaçsu.

==============================================  =============
the bids that could be chosen                   choices.py
Pr(b), the logit averaged over values           likelihood.py
f(v), the families of values                    families.py
the two-step likelihood, and the full solution  maximise.py
==============================================  =============
"""
