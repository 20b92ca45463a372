"""Install the kit in this environment with every dependency, and those of the users' extras, at its lower bound."""

import re
import subprocess
import sys
import tomllib
from pathlib import Path

root = Path(__file__).parents[1]
project = tomllib.loads((root / "pyproject.toml").read_text("utf-8"))["project"]
extras, pins = project["optional-dependencies"], {}
for requirement in [*project["dependencies"], *extras["formats"], *extras["app"], *extras["lsl"]]:
    if not (bound := re.match(r"([\w-]+)>=([\d.]+)", requirement)):
        sys.exit(f"{requirement} has no lower bound.")
    pins[bound[1]] = f"{bound[1]}=={bound[2]}"

# These two would pull NumPy and pandas above their lower bounds, so they go in without their dependencies.
apart = [pins.pop("bioread"), pins.pop("wfdb"), "--editable", str(root)]
not_needed = ("emgkit", "mypy", "pre-commit", "ruff")
tools = [requirement for requirement in extras["test"] if not requirement.startswith(not_needed)]
for arguments in ([*pins.values(), *tools, "matplotlib", "soundfile"], ["--no-deps", *apart]):
    subprocess.run([sys.executable, "-m", "pip", "install", *arguments], check=True)
