"""`make run` sets up its environment only with a Python that is recent enough."""

import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
OLD_PYTHON = f"""#!{sys.executable}
import sys
sys.version_info = (3, 9, 6)
exec(sys.argv[2]) if sys.argv[1] == "-c" else print("Python 3.9.6")
"""


def old_python(path):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(OLD_PYTHON)
    path.chmod(0o755)
    return path


@pytest.mark.skipif(not shutil.which("make"), reason="needs make")
@pytest.mark.parametrize("left_earlier", [False, True])
def test_an_old_python_is_named_and_leaves_no_environment(tmp_path, left_earlier):
    for name in "Makefile", "pyproject.toml":
        shutil.copy(ROOT / name, tmp_path)
    if left_earlier:
        old_python(tmp_path / ".venv" / "bin" / "python")
        (tmp_path / ".venv" / "pyvenv.cfg").touch()
    command = ["make", "run", f"PYTHON={old_python(tmp_path / 'python')}"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    needed = PROJECT["requires-python"].removeprefix(">=")
    assert done.returncode and f"needs Python {needed} or later, but found: Python 3.9.6" in done.stderr
    assert not (tmp_path / ".venv").exists()


def test_no_extra_names_the_project_itself_which_poetry_refuses():
    needs = [need for extra in PROJECT["optional-dependencies"].values() for need in extra]
    assert needs and not [need for need in needs if need.startswith(PROJECT["name"])]
