"""What Google Colab needs of the widgets. `make lowest` runs these, and some browser tests, with its ipywidgets."""

import emgkit as ek
from emgkit.widgets.base import CSS
from emgkit.widgets.parts import dropdown


def widgets_on_show(widget):
    yield widget
    for child in getattr(widget, "children", ()):
        yield from widgets_on_show(child)


def test_a_dropdown_takes_its_options_from_an_iterator():
    control = dropdown("Notch", zip(["off", "50 Hz"], [None, 50], strict=True), 50)
    assert control.options == (("off", None), ("50 Hz", 50))
    assert control.label == "50 Hz"


def test_the_upload_page_has_its_style_sheet_before_it_shows_a_plot():
    """Colab gives a cell's output only the widgets that are on show in it."""
    ui = ek.dashboards.own_data()
    style_sheets = [widget.get_state().get("_css") for widget in widgets_on_show(ui)]
    assert CSS in style_sheets
