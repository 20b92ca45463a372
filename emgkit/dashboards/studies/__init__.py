"""A dashboard for each of the four studies."""
