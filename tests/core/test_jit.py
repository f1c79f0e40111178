"""Compilation, and the cache that carries it from one process to the next."""

import importlib
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numba
import pytest

from advlab.adversarial.warmup import compile_kernels
from tests.core.limits import files_of_at_most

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


def test_a_time_limit_in_transport_starts_after_all_compiling():
    code = """
import warnings
import numpy as np
from numba.core.dispatcher import Dispatcher
from advlab import equitable, multimarginal, semidiscrete
from advlab.core.progress import Monitor

# Loading from disk goes through here too, so the state of the cache does not matter.
late, running, compile = [], [], Dispatcher.compile
Dispatcher.compile = lambda self, types: (running and late.append(self.__name__), compile(self, types))[1]
start = Monitor.__init__
def note_the_start(self, callback=None, time_limit=None, *rest):
    start(self, callback, time_limit, *rest)
    if time_limit == 600:
        running.append(True)
Monitor.__init__ = note_the_start

warnings.simplefilter("ignore")
rng = np.random.default_rng(0)
def costs(*shape):
    return [rng.random(shape), np.where(rng.random(shape) < 0.1, np.inf, rng.random(shape))]
for method in "lp", "sinkhorn", "accelerated":
    for cost in *costs(6, 6), *costs(3, 9, 33):
        multimarginal.solve(cost, [np.ones(n) for n in cost.shape], method, time_limit=600)
running.clear()
for method in "lp", "pam", "pame", "apga":
    for cost in *costs(1, 6, 6), *costs(3, 6, 6):
        equitable.solve(cost, [0, 1, 1, 1, 1, 1], np.ones(6), method, time_limit=600)
running.clear()
for regularizer in None, "entropic", "chi2":
    for count in 1, 3, 130:
        sample, atoms = lambda rng, size: rng.random(size), rng.random(count)
        semidiscrete.solve(sample, atoms, np.ones(count), regularizer, steps=6000, time_limit=600)
print(*late, "end")
"""
    assert run_python(code) == ["end"]


def test_kernels_work_where_no_cache_can_be_written(tmp_path):
    (tmp_path / "doubling.py").write_text(
        "from advlab.core.jit import kernel\n@kernel\ndef double(x):\n    return 2 * x\n"
    )
    # A file in each folder's place blocks writing for the superuser too.
    blocked = tmp_path / "__pycache__"
    blocked.touch()
    homes = dict.fromkeys(["HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR", "LOCALAPPDATA"], str(blocked))
    assert run_python("import doubling; print(doubling.double(21))", tmp_path, **homes) == ["42"]


def test_a_caller_that_reorders_leaves_its_callees_as_written(tmp_path):
    code = """
import math
from advlab.core import jit, simd

def rounded(x):
    return (x + 2.0**52) - 2.0**52

def call(callee):
    return jit.vector_kernel(lambda x: callee(x))

for kind in jit.kernel, jit.inner_kernel, jit.vector_kernel, jit.inner_vector_kernel:
    print(call(kind(rounded))(2.25))
exp = call(simd.exp)
print(max(abs(exp(k / 7) / math.exp(k / 7) - 1) for k in range(-2100, 4900)) < 2e-14)
"""
    # The generic processor has no fused multiply-add.
    printed = run_python(code, NUMBA_CPU_NAME="generic", NUMBA_CACHE_DIR=str(tmp_path))
    assert printed == ["2.0", "2.0", "2.25", "2.25", "True"]


def test_a_change_of_flags_outdates_the_kernels_on_disk(tmp_path):
    jit = tmp_path / "advlab" / "core" / "jit.py"
    jit.parent.mkdir(parents=True)
    (tmp_path / "advlab" / "__init__.py").touch()
    shutil.copy(ROOT / "advlab" / "core" / "jit.py", jit)
    (tmp_path / "rounding.py").write_text(
        "from advlab.core import jit\n@jit.kernel\ndef rounded(x):\n    return (x + 2.0**52) - 2.0**52\n"
    )
    code = "from rounding import rounded; print(rounded(2.25), len(rounded.stats.cache_hits))"
    assert [run_python(code, tmp_path) for _ in range(2)] == [["2.0", "0"], ["2.0", "1"]]
    jit.write_text(jit.read_text().replace("reorder=False", "reorder=True"))
    assert run_python(code, tmp_path) == ["2.25", "0"]


@pytest.fixture
def product(tmp_path, monkeypatch):
    """Imports a tiny kernel afresh, as a function that gives its value at 1 and whether it was on disk."""
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.syspath_prepend(tmp_path)
    path = tmp_path / "product.py"

    def load(factor):
        source = f"from advlab.core.jit import kernel\n@kernel\ndef times(x):\n    return {factor} * x\n"
        if not path.exists() or path.read_text() != source:
            path.write_text(source)
        sys.modules.pop("product", None)
        importlib.invalidate_caches()
        times = importlib.import_module("product").times
        return lambda: (times(1), bool(times.stats.cache_hits))

    yield load
    sys.modules.pop("product", None)


@pytest.mark.parametrize("share", [0, 0.5], ids=["empty", "cut"])
@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
def test_a_damaged_cache_file_is_compiled_again_and_mended(tmp_path, product, suffix, share):
    product(2)()
    (file,) = tmp_path.rglob(f"*.{suffix}")
    os.truncate(file, int(share * file.stat().st_size))
    assert [product(2)() for _ in range(2)] == [(2, False), (2, True)]


@pytest.mark.parametrize("index_fits", [False, True])
def test_a_failed_save_costs_no_answer_and_never_brings_back_older_code(tmp_path, product, index_fits):
    product(2)()
    index, code = (next(tmp_path.rglob(f"*.{suffix}")).stat().st_size for suffix in ("nbi", "nbc"))
    assert index < code
    changed = product(30)
    with files_of_at_most((index + code) // 2 if index_fits else 0):
        answer = changed()
    assert [answer, product(30)(), product(30)()] == [(30, False), (30, False), (30, True)]
