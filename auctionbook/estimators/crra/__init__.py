"""Risk aversion from bidders who share a distribution of values, but face different odds.

=====================================================  =======================
b + (1 - c) m is the same for every number of bidders  across_sizes.py
its means at low, middle and high ranks                ../shared/rank_means.py
each bidder's b and m, rank by rank                    across_bidders.py
Campo's regression                                     regression.py
values, given c                                        estimate.py
=====================================================  =======================
"""
