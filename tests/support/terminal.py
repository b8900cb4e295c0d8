"""A pty with something of ours at its far end."""

import contextlib
import os
import select
import threading
import tty
from concurrent.futures import ThreadPoolExecutor


@contextlib.contextmanager
def serve_pty(exchange, pause_s=0.002):
    """Yields the pty's name. A thread keeps calling `exchange(typed)`, and sends its answers."""
    ours, theirs = os.openpty()
    tty.setraw(theirs)
    os.set_blocking(ours, False)
    done = threading.Event()

    def serve():
        unsent = bytearray()
        while not done.is_set():
            ready = select.select([ours], [], [], pause_s)[0]
            unsent += exchange(os.read(ours, 4096) if ready else b"")
            with contextlib.suppress(BlockingIOError):
                del unsent[: os.write(ours, unsent)]

    with ThreadPoolExecutor(1) as pool:
        serving = pool.submit(serve)
        try:
            yield os.ttyname(theirs)
        finally:
            done.set()
            try:
                serving.result()
            finally:
                os.close(ours)
                os.close(theirs)
