"""What the estimators have in common.

=====================================================  ===============================
log b = x'β + a dummy for the game + error             lot_effects.py
the same effects, corrected by the top of the bids     sharpening.py
bids for the average lot, and the values behind them   pseudo_values.py
F(r), from the zero-truncated binomial                 screening.py
values that rise with bids; the correlation of rivals  restrictions.py
mean values at low, middle and high ranks              rank_means.py
the names of checks, and their table                   checks.py
the checks that models share                           model_checks.py, data_checks.py
amounts that look mistyped                             outliers.py
what results share                                     fit.py, result.py, by_unit.py
=====================================================  ===============================
"""
