from .download import curls
