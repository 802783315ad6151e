"""Ctrl-C ends the program promptly, whatever it is doing.

Python raises KeyboardInterrupt only between its own steps, loses it inside some of the compiler's
callbacks, and waits at exit for every running kernel. A watchdog sets a limit to all that.
"""

import os
import signal
import socket
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

INTERRUPTED = 130
GRACE_SECONDS = 1.0
_SHOW_CURSOR = b"\x1b[?25h"


@contextmanager
def prompt_interrupts() -> Iterator[None]:
    """After a Ctrl-C in the block, the process has a moment to end by itself, and is then ended."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    reader, writer = socket.socketpair()
    writer.setblocking(False)
    threading.Thread(target=_watch, args=[reader], daemon=True).start()
    previous = signal.set_wakeup_fd(writer.fileno())
    try:
        yield
    finally:
        signal.set_wakeup_fd(previous)
        writer.close()


def _watch(reader: socket.socket) -> None:
    with reader:
        while signals := reader.recv(64):
            if signal.SIGINT in signals:
                time.sleep(GRACE_SECONDS)
                try:
                    if os.isatty(2):
                        os.write(2, _SHOW_CURSOR)
                finally:
                    os._exit(INTERRUPTED)
