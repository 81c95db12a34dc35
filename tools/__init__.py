"""Scripts that keep the book's notebooks and site in order. They are not installed."""
