"""Writing files so that a failure never leaves half of one."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from mctp._support.errors import InputError


def as_path(path: object, argument: str = "path") -> Path:
    with suppress(TypeError, UnicodeError):
        if isinstance(path, str | os.PathLike) and b"\0" not in os.fsencode(path):
            return Path(path)
    raise InputError(f"{argument} must be a file name, not {path!r:.80}")


def require_writable(*paths: Path) -> None:
    """Refuse a path that could not be written, before any work is spent on its content."""
    for path in paths:
        with as_failure_to_write(path):
            if path.is_dir():
                raise InputError(f"cannot write {path}: it is a folder")
            if not path.parent.is_dir():
                raise InputError(f"cannot write {path}: the folder {path.parent} does not exist")
            if not os.access(path.parent, os.W_OK | os.X_OK):
                raise InputError(f"cannot write {path}: no permission to write in {path.parent}")
            with suppress(FileNotFoundError):
                path.lstat()  # which refuses a name that is too long


@contextmanager
def as_failure_to_write(where: object) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"cannot write {where}: {error.strerror or error}") from error


def make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make the folder {folder}: {error.strerror}") from error


@contextmanager
def atomic_file(path: Path) -> Iterator[BinaryIO]:
    """A binary file that takes the place of `path` only once it is whole."""
    require_writable(path)
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".mctp-{os.urandom(8).hex()}.part")
    with as_failure_to_write(path):
        try:
            with draft.open("xb") as file:
                yield file
                file.flush()
                os.fsync(file.fileno())
            if os.name == "posix" and target.exists():  # on Windows, a read-only draft could not be removed
                draft.chmod(target.stat().st_mode)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
