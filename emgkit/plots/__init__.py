"""Bokeh figures from results. No ipywidgets here, so the report can use them too."""
