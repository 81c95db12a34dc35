"""Values when the number of potential bidders is unknown, after Hu and Shum."""
