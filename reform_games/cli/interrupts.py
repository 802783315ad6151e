"""Ctrl-C ends the program promptly, whatever it is doing.

Python raises KeyboardInterrupt only between its own steps, loses it inside some of the compiler's
callbacks, and waits at exit for every running kernel. A watchdog sets a limit to all that.
"""

import os
import signal
import socket
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

INTERRUPTED = 130
GRACE_SECONDS = 0.7
_SHOW_CURSOR = b"\x1b[?25h"


@contextmanager
def prompt_interrupts() -> Iterator[None]:
    """After a Ctrl-C in the block, the process has a moment to end by itself, and is then ended."""
    usual = signal.getsignal(signal.SIGINT) is signal.default_int_handler
    if not usual or threading.current_thread() is not threading.main_thread():
        yield
        return
    heard = False

    def interrupt(*_: object) -> None:
        nonlocal heard
        heard = True
        # A callback that loses the exception would print its traceback.
        sys.unraisablehook = lambda lost: None
        raise KeyboardInterrupt

    reader, writer = socket.socketpair()
    writer.setblocking(False)
    threading.Thread(target=_watch, args=[reader], daemon=True).start()
    previous = signal.set_wakeup_fd(writer.fileno())
    signal.signal(signal.SIGINT, interrupt)
    try:
        yield
    except Exception:
        # An import that is cut short can fail with any error.
        if heard:
            raise KeyboardInterrupt from None
        raise
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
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
