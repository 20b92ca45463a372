"""The controls and the base class that the explorer and the dashboards share."""
