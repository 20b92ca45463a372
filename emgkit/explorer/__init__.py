"""The explorer: controls over a recording, with the estimated angle following at once.

`page.py` holds the values and redraws when one changes, `controls.py` the sliders and dropdowns, `plots.py` the
linked plots, `texts.py` the lines around them, and `export.py` the files that it saves.
"""

from .page import Explorer, explore

__all__ = ["Explorer", "explore"]
