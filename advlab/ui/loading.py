"""What the server loads after it has begun to listen, in the order that gives the first picture soonest.

Two threads that enter one library's import cycles can each see it half loaded. So a run waits for its step.
"""

import concurrent.futures
import gc
import importlib
import logging
import threading

FIRST_PICTURE_SECONDS = 4.0  # the rest waits this long for it at most
_LAST_WRITES_SECONDS = 3.0

_FOR_THE_FIRST_PICTURE = (
    "advlab.ui.components.sidebar",
    "advlab.ui.components.live_view",
    "advlab.live.feed",
    "advlab.live.views.attack",
    "advlab.ui.components.downloads",
    "advlab.ui.sections.rows",
)
_FOR_ANY_PAGE = ("pandas", "pyarrow", "scipy.optimize", "advlab.live.views.classifier")

_begun, _basics, _go_on, _libraries = (threading.Event() for _ in range(4))
_log = logging.getLogger(__name__)


def begin(address: str | None) -> None:
    _begun.set()
    threading.Thread(target=_load, args=(address,), name="advlab-load", daemon=True).start()


def end() -> None:
    """Finish writing results to disk."""
    from advlab.engine.work import engine

    engine.flush(_LAST_WRITES_SECONDS)


def wait_for_basics() -> None:
    if _begun.is_set():
        _basics.wait()


def wait_for_libraries() -> None:
    go_on()
    if _begun.is_set():
        _libraries.wait()


def go_on() -> None:
    """The first picture is out, or someone needs more than it does."""
    _go_on.set()


def _load(address: str | None) -> None:
    gc.disable()  # libraries and kernels are millions of objects, none of which is garbage
    try:
        from advlab.engine.work import engine

        engine.compiler.in_children = True
        engine.keep_on_disk()
    except Exception as error:
        _log.error("Results will not be kept on disk: %s", error, exc_info=not isinstance(error, ValueError))
    _step(_FOR_THE_FIRST_PICTURE, _basics)
    _go_on.wait(FIRST_PICTURE_SECONDS)
    _step(_FOR_ANY_PAGE, _libraries)
    gc.freeze()
    gc.enable()
    _start_engine(address)


def _start_engine(address: str | None) -> None:
    from advlab.engine import workers
    from advlab.engine.work import engine
    from advlab.live.views import warm_up
    from advlab.studies import kernels

    concurrent.futures.wait([engine.compiler.want(each, urgent=False) for each in kernels.ALL])
    gc.freeze()
    engine.hire(workers.wanted(address), warm_up.load)


def _step(modules: tuple[str, ...], done: threading.Event) -> None:
    """Whatever fails, the runs that wait are let go. Each then meets the error itself, and shows it."""
    try:
        from threadpoolctl import threadpool_limits

        for module in modules:
            importlib.import_module(module)
        # The scheduler hands out the cores. BLAS's own threads would spin on them, waiting for each other.
        threadpool_limits(1)
    except Exception:
        _log.exception("A library could not be loaded")
    finally:
        done.set()
