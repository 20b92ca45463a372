"""Run All and Save in JupyterLab, as a student would, and store the outputs. nbval holds the notebooks to the text.

Usage: refresh_notebooks.py [PATH...]. A notebook that fails is left as it was, and the others still run.
"""

import os
import re
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from types import SimpleNamespace

import nbformat

import emgkit as ek
from emgkit._utils import saving
from emgkit.cli import editions

ROOT = Path(__file__).resolve().parents[1]
SHIPPED = ROOT / "notebooks"
sys.path.insert(0, str(ROOT / "tests"))
import driver  # noqa: E402

WIDGET = "application/vnd.jupyter.widget-view+json"
DASHBOARD_ERROR = re.compile(r"^Error: (.*)", re.MULTILINE)  # a line of its description
WORKERS = 2
SCREEN_DENSITY = 1.5  # a picture has the screen's density, and this keeps its text sharp


class Unfit(Exception):
    """What a notebook showed must not be stored."""


def refuse_paths(text):
    folders = [ROOT, sys.prefix, Path.home(), tempfile.gettempdir(), os.environ.get("EMGKIT_DATA") or ROOT]
    if found := re.search(rf"(?<![\w./])({'|'.join(re.escape(str(f)) for f in folders)})\b\S*", text):
        raise Unfit(f"it shows a path of this machine, {found[0]}. Show only the file's name.")


def refuse_trouble(cell, ran):
    for output in ran["outputs"]:
        if output["output_type"] == "error":
            raise Unfit(f"{output['ename']}: {output['evalue']}")
        if output.get("name") == "stderr":
            raise Unfit(f"it wrote to stderr: {output['text']}")
        refuse_paths(output.get("text") or output["data"].get("text/plain", ""))
    if cell.source.strip() and ran["execution_count"] is None:
        raise Unfit("it did not finish. The kernel may have run out of memory.")


def to_store(outputs):
    """What Save wrote, without what would differ at each run or mean nothing without the kernel."""
    for output in outputs:
        if "data" in output:
            if output.metadata.pop("emgkit", None):
                refuse_bad_picture(output.data)
            output.data.pop(WIDGET, None)
            if not any(output.data.values()):
                continue  # a progress bar that has ended, or a widget that is not the kit's
        yield output


def refuse_bad_picture(data):
    if "image/png" not in data:
        raise Unfit("a plot has no picture.")
    if error := DASHBOARD_ERROR.search(data["text/plain"]):
        raise Unfit(f"a dashboard shows an error: {error[1]}")


def refresh(lab, path):
    """Only outputs and the stamp change, so ids and tags stay, and JupyterLab's own metadata stays out."""
    before = path.read_bytes()
    notebook = nbformat.reads(before.decode(), 4)
    # It runs in a copy of the course, so the files that it writes are thrown away.
    name = path.relative_to(SHIPPED) if path.is_relative_to(SHIPPED) else Path(path.name)
    (lab.folder / name).write_bytes(before)
    ran = lab.run(name.as_posix()).save().cells
    code = [(at, cell) for at, cell in enumerate(notebook.cells) if cell.cell_type == "code"]
    try:
        for at, cell in code:
            refuse_trouble(cell, ran[at])
        for at, cell in code:
            cell.outputs = list(to_store(ran[at]["outputs"]))
            cell.execution_count = ran[at]["execution_count"]
    except Unfit as error:
        raise Unfit(f"cell {at + 1} ({cell.source.splitlines()[0]}): {error}") from None
    notebook.metadata.pop("widgets", None)
    notebook.metadata.language_info = {"name": "python"}
    notebook.metadata.emgkit = editions.stamp(notebook)
    nbformat.validate(notebook)
    if path.read_bytes() != before:
        raise Unfit("it was edited while it ran. Run it again.")
    saving.write_file(path, nbformat.writes(notebook) + "\n", overwrite=True)
    return sum("image/png" in output.get("data", {}) for _, cell in code for output in cell.outputs)


def work(queue):
    """Refresh notebooks until the queue, which the workers share, is empty. Returns those that failed."""
    failed = []
    with (
        tempfile.TemporaryDirectory(prefix="emgkit-refresh-") as home,
        driver.jupyterlab(Path(home)) as (url, folder, _),
        driver.chromium() as browser,
    ):
        dense = SimpleNamespace(new_context=partial(browser.new_context, device_scale_factor=SCREEN_DENSITY))
        for path in queue:
            start = time.perf_counter()
            lab = driver.Lab(dense, url, folder)
            try:
                count = refresh(lab, path)
                size, seconds = path.stat().st_size / 1000, time.perf_counter() - start
                print(f"{path.name}: {count} pictures, {size:.0f} kB, {seconds:.0f} s", flush=True)
            except Exception as error:
                print(f"FAILED {path.name}: {error}", file=sys.stderr)
                failed.append(path.name)
            lab.close()
    return failed


def main(words):
    shipped = [SHIPPED / name for name in editions.course_files(SHIPPED) if name.suffix == ".ipynb"]
    paths = list(dict.fromkeys(Path(word).resolve() for word in words)) or shipped
    if missing := [str(path) for path in paths if not path.is_file()]:
        sys.exit(f"No such notebook: {', '.join(missing)}. Give paths, as in notebooks/00_start_here.ipynb.")
    if not driver.chromium_path():
        sys.exit("The pictures need Chromium. Put it on the path, or name it in EMGKIT_CHROMIUM.")
    # As under nbval: no downloads, and sums in the same order.
    os.environ.update(EMGKIT_OFFLINE="1", OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")
    if os.environ.get("EMGKIT_DATA"):
        os.environ["EMGKIT_DATA"] = os.path.abspath(os.path.expanduser(os.environ["EMGKIT_DATA"]))
    for name in ("curls", "knee", "efforts"):
        try:
            getattr(ek.datasets, name)(progress=False)
        except ek.EmgError:
            sys.exit(
                f"The real recordings ({name}) are absent or damaged, and stand-in results must not be stored. Name "
                f"their folder in EMGKIT_DATA, or fetch them first with emgkit.datasets.{name}()."
            )
    with ThreadPoolExecutor(WORKERS) as pool:
        failed = [name for some in pool.map(work, [iter(paths)] * min(WORKERS, len(paths))) for name in some]
    if failed:
        sys.exit(f"Left as they were: {', '.join(failed)}")


if __name__ == "__main__":
    main(sys.argv[1:])
