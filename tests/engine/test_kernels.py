import os
import sys

import numba

from advlab.engine.kernels import Compiler, Kernels

PATIENCE = 120
double = numba.njit(lambda x: 2 * x)


def test_loading_never_compiles():
    kernels = Kernels("test", f"{__name__}:double", (1,))
    assert not kernels.load() and not double.signatures
    assert double(2) == 4
    assert kernels.load()


def test_the_server_compiles_for_itself_when_its_child_dies(tmp_path, monkeypatch):
    (tmp_path / "fatal_kernel.py").write_text(
        "import os, numba\n"
        "triple = numba.njit(lambda x: 3 * x)\n"
        "def compile(server):\n"
        "    if os.getpid() != server:\n"
        "        open(__file__ + '.tried', 'w').close()\n"
        "        os._exit(1)\n"
        "    triple(1)\n"
    )
    monkeypatch.syspath_prepend(tmp_path)
    compiler, kernels = Compiler(), Kernels("test", "fatal_kernel:compile", (os.getpid(),))
    compiler.in_children = True
    assert compiler.is_pending(kernels)
    compiler.want(kernels).result(PATIENCE)
    assert (tmp_path / "fatal_kernel.py.tried").exists() and sys.modules["fatal_kernel"].triple.signatures
    assert not compiler.is_pending(kernels)
