"""The mean and spread of values from prices alone, after Rezende."""
