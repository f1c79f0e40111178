"""Compilation across processes, which only a new interpreter can show."""

import os
import subprocess
import sys
from pathlib import Path

from advlab.adversarial.warmup import compile_kernels

ROOT = Path(__file__).parents[2]


def run_python(code, folder=ROOT, **environment):
    environment = os.environ | {"PYTHONPATH": str(ROOT)} | environment
    done = subprocess.run(
        [sys.executable, "-c", code], cwd=folder, env=environment, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return done.stdout.split()


def test_a_second_start_compiles_nothing_and_leaves_streamlit_alone():
    compile_kernels(sinkhorn=True)
    code = """
import sys
from numba.core import event
import advlab
with event.install_recorder("numba:run_pass") as compiled:
    for name, norm, eps in [("iris", "l2", 2.5), ("iris", "linf", 1), ("mnist", "l2", 5)]:
        data = advlab.datasets.load(name, per_class=10)
        advlab.solve(data.X, data.y, eps, norm=norm).centers
        advlab.solve(data.X.astype("float32"), data.y, eps, norm=norm, method="sinkhorn").centers
        advlab.count_interactions(data.X, data.y, eps, norm=norm)
print(len(compiled.buffer), "streamlit" in sys.modules)
"""
    assert run_python(code) == ["0", "False"]


def test_kernels_work_where_no_cache_can_be_written(tmp_path):
    (tmp_path / "doubling.py").write_text(
        "from advlab.core.jit import kernel\n@kernel\ndef double(x):\n    return 2 * x\n"
    )
    # A file in each folder's place blocks writing for the superuser too.
    blocked = tmp_path / "__pycache__"
    blocked.touch()
    homes = dict.fromkeys(["HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR", "LOCALAPPDATA"], str(blocked))
    assert run_python("import doubling; print(doubling.double(21))", tmp_path, **homes) == ["42"]
