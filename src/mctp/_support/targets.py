"""Where a result is written: to a file, or to a caller's stream."""

import io
import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, BinaryIO

from mctp._support.errors import InputError
from mctp._support.files import as_failure_to_write, as_path, atomic_file, require_writable

_BINARY = (".xlsx", ".gpkg", ".png", ".pdf")


@dataclass(frozen=True)
class Target:
    where: Any  # a Path, or a stream
    extension: str  # of the format, in lower case and with its dot

    @classmethod
    def of(cls, given: Any, format: object = None) -> "Target":
        if isinstance(given, Target):
            return given
        if not isinstance(format, str | None):
            raise InputError(f"format must be text such as 'json', not {format!r:.80}")
        is_stream = callable(getattr(given, "write", None)) and not isinstance(given, os.PathLike)
        where = given if is_stream else as_path(given)
        name = getattr(where, "name", None)
        extension = Path(name).suffix if isinstance(name, str) else ""
        if is_stream and not (format or extension):
            raise InputError("writing to a stream needs a format, as in format='json'")
        return cls(where, (f".{format.removeprefix('.')}" if format else extension).lower())

    def __str__(self) -> str:
        return str(self.where) if isinstance(self.where, Path) else "the stream"

    def require_writable(self) -> None:
        if isinstance(self.where, Path):
            require_writable(self.where)
        elif self._takes_text() and self.extension in _BINARY:
            raise InputError(f"{self.extension} is not text; give a binary stream, such as io.BytesIO()")

    @contextmanager
    def opened(self) -> Iterator[BinaryIO]:
        """Nothing gets there unless it is whole. A stream is left open."""
        self.require_writable()
        if isinstance(self.where, Path):
            with atomic_file(self.where) as file:
                yield file
            return
        with as_failure_to_write(self):  # a writer may need a temporary file
            yield (draft := io.BytesIO())
        content = draft.getvalue()
        if self._takes_text():
            self.where.write(content.decode("utf-8-sig"))
        elif isinstance(self.where, io.RawIOBase):  # which may take less than it is given
            rest = memoryview(content)
            while rest:
                rest = rest[self.where.write(rest) or 0 :]
        else:
            self.where.write(content)

    def _takes_text(self) -> bool:
        try:
            self.where.write(b"")
        except TypeError:
            return True
        except (ValueError, OSError) as error:
            raise InputError(f"cannot write the stream: {error}") from error
        return False
