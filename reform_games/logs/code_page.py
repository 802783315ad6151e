"""Text that is not UTF-8, which is decoded cell by cell so that unused columns cannot matter."""

import re
from functools import cached_property

from reform_games.errors import notify

# Python's `surrogateescape` keeps each undecodable byte as one of these.
_UNDECODED = re.compile("[\udc80-\udcff]+")
_OTHER_SCRIPTS = ["cp1251", "cp1253", "cp1255", "cp1256", "cp932", "gb18030", "cp949", "big5"]


class CodePage:
    """The legacy encoding of a file that starts with `sample`."""

    def __init__(self, source: str, sample: str) -> None:
        self._source = source
        self._sample = sample
        self._example = ""

    @cached_property
    def _encoding(self) -> str:
        runs = [len(run) for run in _UNDECODED.findall(self._sample)]
        # Accents come one or two at a time, and are too few for a detector to go by.
        if sum(runs) <= 2 * len(runs):
            return "cp1252"
        from charset_normalizer import from_bytes

        words = re.findall(r"[^\x00-\x3f]*[^\x00-\x7f][^\x00-\x3f]*", self._sample[:200_000])
        match = from_bytes(_bytes(" ".join(words)), cp_isolation=_OTHER_SCRIPTS).best()
        return match.encoding if match else "cp1252"

    def decode(self, cell: str) -> str:
        if cell.isascii() or not _UNDECODED.search(cell):
            return cell
        return _bytes(cell).decode(self._encoding, errors="backslashreplace")

    def mend(self, cell: str) -> str:
        """Decode a cell that is used, and remember that one was."""
        decoded = self.decode(cell)
        if decoded is not cell:
            self._example = self._example or decoded
        return decoded

    def notify(self) -> None:
        if self._example:
            notify(
                f"{self._source}: not UTF-8, so read as {self._encoding}; "
                f"if {self._example[:40]!r} looks wrong, save the file as UTF-8"
            )


def _bytes(text: str) -> bytes:
    return text.encode(errors="surrogateescape" if _UNDECODED.search(text) else "replace")
