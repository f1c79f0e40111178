"""The Dask cluster behind `--scheduler`."""

import logging
import warnings
from collections.abc import Iterator
from concurrent.futures import CancelledError, Executor
from contextlib import contextmanager

from advlab.cli.terminal import say

CONNECT_SECONDS = 10


@contextmanager
def executor(address: str | None) -> Iterator[Executor | None]:
    """The cluster's executor, or None without an address. Its failures become ValueErrors."""
    if address is None:
        yield None
        return
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        raise ValueError('--scheduler needs Dask; install it with: pip install "dask[distributed]"') from None
    # The client logs a traceback for the failures that are explained below.
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL)
    # Each task carries the points on purpose: scattered data would be lost with a worker that dies.
    warnings.filterwarnings("ignore", "Sending large graph")
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise ValueError(f"cannot reach a Dask scheduler at {address} ({error})") from None
    with client:
        if not client.nthreads():
            say("note: The scheduler has no workers yet; waiting for one.")
        try:
            yield client.get_executor()
        except CancelledError:
            raise ValueError(f"the Dask scheduler at {address} was lost, or cancelled the work") from None
        except KilledWorker:
            raise ValueError(
                "the Dask workers died on one budget; give them more memory, or use fewer points"
            ) from None
        except (ImportError, RuntimeError) as error:
            raise ValueError(
                f"the Dask cluster could not run the work ({str(error).strip()[:120]}); "
                "its scheduler and workers need the same version of advlab as this machine"
            ) from None
