"""One folder for each estimator, whose `__init__.py` says which file holds which equation.

In each, `fit.py` has the public function, `result.py` what it returns, and `diagnostics.py` its
checks.
"""
