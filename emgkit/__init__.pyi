# What editors and type checkers see. At run time, __init__.py imports each name on first use.

from . import course as course
from . import dashboards as dashboards
from . import datasets as datasets
from . import live as live
from . import plot as plot
from . import studies as studies
from .analysis.activity import envelope as envelope
from .analysis.activity import normalise as normalise
from .analysis.bursts import onsets as onsets
from .analysis.cycles import find_cycles as find_cycles
from .analysis.own_features import add_feature as add_feature
from .analysis.quality import check_quality as check_quality
from .analysis.scores import score as score
from .analysis.spectra import spectral_features as spectral_features
from .analysis.spectra import spectrum as spectrum
from .angle import estimate_angle as estimate_angle
from .datasets.simulator import simulate as simulate
from .errors import EmgError as EmgError
from .errors import EmgWarning as EmgWarning
from .estimate import Estimate as Estimate
from .explorer import explore as explore
from .features import extract_features as extract_features
from .filters import condition as condition
from .filters import smooth as smooth
from .io import channels as channels
from .io import read as read
from .io import read_cohort as read_cohort
from .io.settings_file import load_settings as load_settings
from .io.settings_file import save_settings as save_settings
from .models.angle_model import AngleModel as AngleModel
from .models.network import TimeDelayNet as TimeDelayNet
from .models.tuning import tune as tune
from .models.validation import cross_validate as cross_validate
from .plot.report import save_report as save_report
from .recording import Recording as Recording
from .studies.variation import vary as vary

__version__: str
__all__ = [
    "AngleModel",
    "EmgError",
    "EmgWarning",
    "Estimate",
    "Recording",
    "TimeDelayNet",
    "add_feature",
    "channels",
    "check_quality",
    "condition",
    "course",
    "cross_validate",
    "dashboards",
    "datasets",
    "envelope",
    "estimate_angle",
    "explore",
    "extract_features",
    "find_cycles",
    "live",
    "load_settings",
    "normalise",
    "onsets",
    "plot",
    "read",
    "read_cohort",
    "save_report",
    "save_settings",
    "score",
    "simulate",
    "smooth",
    "spectral_features",
    "spectrum",
    "studies",
    "tune",
    "vary",
]
