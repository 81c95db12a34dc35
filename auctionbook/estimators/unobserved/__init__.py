"""Lots that differ in ways that bidders see and the table does not.

=====================================================  ================
bid = level + width * (position - centre)              model.py
the own part's series, and the equilibrium bid         own_part.py
the hidden part's density                              sieve.py
the penalties                                          prior.py
the integral over the hidden part                      likelihood.py
the penalised maximum                                  maximise.py
Kotlarski's formula                                    deconvolution.py
the choice among no, one and two factors               estimate.py
the expected value behind a bid                        posterior.py
new bids from a fit                                    simulation.py
revenue under a reserve that ignores the hidden part   revenue.py
real bids against simulated ones                       comparison.py
=====================================================  ================
"""
