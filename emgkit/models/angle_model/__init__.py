"""AngleModel: samples -> descriptors (frontend, effort) -> views -> committees (experts) -> one angle (stream)."""

from .model import AngleModel

__all__ = ["AngleModel"]
