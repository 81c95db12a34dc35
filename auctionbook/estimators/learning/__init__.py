"""Values from bidders who best-respond to the bids that they have seen.

===========================================================  ===========
v = b + (1 - c) G_t / ((n - 1) g_t), from the bids before t  estimate.py
the rounds in one bootstrap draw                             redraw.py
===========================================================  ===========
"""
