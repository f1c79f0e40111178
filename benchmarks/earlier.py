"""An earlier commit, to run a suite beside."""

import io
import os
import subprocess
import sys
import zipfile
from collections.abc import Sequence
from pathlib import Path

ROOT = Path(__file__).parents[1]
COMMAND = "import sys, advlab.cli; sys.exit(advlab.cli.main(sys.argv[1:]))"


def checkout(commit: str, *folders: str) -> Path:
    """All of it, or these folders. It is unpacked once under .venv/, and keeps its kernels there."""
    found = subprocess.run(
        ["git", "rev-parse", "--verify", f"{commit}^{{commit}}"], cwd=ROOT, capture_output=True, text=True
    )
    if found.returncode:
        raise SystemExit(f"There is no commit {commit}.")
    place = ROOT / ".venv" / "earlier" / "-".join([found.stdout.strip(), *folders])
    packed = zipfile.ZipFile(
        io.BytesIO(subprocess.check_output(["git", "archive", "--format=zip", commit, *folders], cwd=ROOT))
    )
    packed.extractall(place, [name for name in packed.namelist() if not (place / name).exists()])
    return place


def take_turns(commit: str, suite: str, arguments: Sequence[str]) -> None:
    """One of the app's suites, on that commit and then on this checkout.

    Each runs its own copy, which knows its own pages. Only `pages` is ours both times, with either server.
    """
    if "--prepared" in arguments and not Path(arguments[arguments.index("--prepared") + 1]).is_absolute():
        raise SystemExit("Beside a commit, --prepared needs an absolute path.")
    places = {commit: checkout(commit), "this checkout": ROOT}
    for place in places.values():  # so that neither compiles while it is timed
        cache = {"ADVLAB_CACHE": str(place / ".venv" / "warm-up")}
        _python(place, COMMAND, "prepare", "two-points", "--quick", env=cache, quiet=True)
        if "--prepared" in arguments:  # a commit finds only its own results, so one folder serves both
            _python(
                place,
                COMMAND,
                "prepare",
                env={"ADVLAB_CACHE": arguments[arguments.index("--prepared") + 1]},
                quiet=True,
            )
    for name, place in places.items():
        print(f"\n### {name}\n", flush=True)
        home, given = (ROOT, ["--app", str(place)]) if suite == "pages" else (place, arguments)
        if _python(home, f"from benchmarks.{suite} import main; main({[*given] or ''})"):
            raise SystemExit(f"The {suite} suite failed on {name}.")


def _python(place: Path, *command: str, env: dict[str, str] | None = None, quiet: bool = False) -> int:
    settings = os.environ | {"PYTHONPATH": str(place)} | (env or {})
    output = subprocess.DEVNULL if quiet else None
    return subprocess.call([sys.executable, "-c", *command], cwd=place, env=settings, stdout=output)
