"""`init`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from reform_games.cli.session import running, tell


def init(
    path: Annotated[Path | None, Argument(help="A new file. [default: print it]")] = None,
    out: Annotated[Path | None, Option(metavar="PATH", help="The same as PATH.")] = None,
    log: Annotated[
        Path | None, Option(metavar="FILE.csv", help="Write a simulated log to try things on.")
    ] = None,
) -> None:
    """A commented scenario to start from, or a sample log."""
    target = out or path
    with running(writes=[target, log]):
        from reform_games.model.scenario_file import init

        text = init(target)
        if target:
            tell(f"wrote {target}")
        if log:
            from reform_games.logs.sample import sample_log

            sample_log(log)
            tell(f"wrote {log}: simulated labels of camera-trap photos")
    if not (target or log):
        print(text, end="")
