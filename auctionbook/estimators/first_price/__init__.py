"""Values from the bids in first-price auctions, after Guerre, Perrigne and Vuong.

====================================================  ==============
v = b + (1 - c) (G + p / (1 - p)) / ((n - 1) g)       game.py
1 / g from the gaps between bids, or g from a kernel  inversion.py
the series for the slope of the value quantiles       series.py
homogenise, invert each game, and rescale             estimate.py
the band that needs no refitting                      reweighting.py
====================================================  ==============
"""
