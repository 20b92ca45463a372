"""The page that opens a file of the user's own.

`page.py` leads from the file to the explorer, `pickers.py` holds the controls that say how to read the file, and
`cards.py` the small traces that can be clicked.
"""
