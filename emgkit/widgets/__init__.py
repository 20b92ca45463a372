"""Controls, dashboards and the bridge to Bokeh. They call the kit, and do no arithmetic of their own."""
