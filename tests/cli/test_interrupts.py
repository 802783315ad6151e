import os
import signal
import subprocess
import sys

import pytest

PROGRAM = """
import signal, threading, time, typer
from reform_games.cli.session import running

signal.signal(signal.SIGINT, signal.default_int_handler)

@typer.run
def command():
    with running():
        threading.Thread(target=time.sleep, args=[600]).start()
        while True:
            try:
                print(flush=True)
                time.sleep(600)
            except KeyboardInterrupt:
                {on_interrupt}
"""


@pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")
@pytest.mark.parametrize("on_interrupt", ["raise", "pass", "raise ImportError"])
def test_ctrl_c_ends_a_command_that_would_otherwise_go_on(on_interrupt):
    command = [sys.executable, "-c", PROGRAM.format(on_interrupt=on_interrupt)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        try:
            process.stdout.readline()
            process.send_signal(signal.SIGINT)
            assert process.wait(timeout=60) == 130
            assert b"Traceback" not in process.stderr.read()
        finally:
            process.kill()
