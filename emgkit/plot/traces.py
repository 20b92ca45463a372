"""The former home of these names. Import them from `charts` and `style`."""

from .charts import Signal, Tracking, outline
from .style import limits

__all__ = ["Signal", "Tracking", "limits", "outline"]
