"""Values of unlike bidders, from sealed or Dutch auctions (Brendstrup and Paarsch)."""
