"""`init`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from reform_games.cli.session import running, tell


def init(
    path: Annotated[Path | None, Argument(help="A new file. [default: print it]")] = None,
    out: Annotated[Path | None, Option(metavar="PATH", help="The same as PATH.")] = None,
) -> None:
    """A commented scenario to start from."""
    with running():
        from reform_games.model.scenario_file import init

        text = init(target := out or path)
    if target:
        tell(f"wrote {target}")
    else:
        print(text, end="")
