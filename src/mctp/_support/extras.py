"""Imports of the optional dependencies."""

import importlib
import re
from functools import cache
from types import ModuleType

from mctp._support.errors import MctpError

# As in pyproject.toml. pip holds a library to these only if it is installed through the extra.
OLDEST_VERSIONS = {
    "distributed": "2024.1",
    "highspy": "1.11",
    "matplotlib": "3.8",
    "openpyxl": "3.1",
    "osmium": "4",
    "pandas": "2",
    "pyogrio": "0.10",
    "pyproj": "3.6.1",
    "python-calamine": "0.3",
    "xlrd": "2.0.1",
}


class MissingExtraError(MctpError, ImportError):
    """An optional dependency is not installed, or is too old."""


def require(module: str, *, extra: str, purpose: str) -> ModuleType:
    """Import `module`, or say in one line which extra provides it."""
    remedy = f"pip install 'mctp[{extra}]'"
    try:
        library = importlib.import_module(module)
    except ImportError as error:
        raise MissingExtraError(f"{purpose} needs the {extra} extra: {remedy}") from error
    oldest = OLDEST_VERSIONS.get(module.replace("_", "-"))
    if oldest and (found := installed_version(module)) and _numbers(found) < _numbers(oldest):
        raise MissingExtraError(
            f"{purpose} needs {module} {oldest} or later, and {found} is installed: {remedy}"
        )
    return library


@cache
def installed_version(library: str) -> str | None:
    """None where there is no record of it, as in a frozen application."""
    from importlib import metadata

    try:
        return metadata.version(library)
    except metadata.PackageNotFoundError:
        return None


def _numbers(version: str) -> list[int]:
    return [int(number) for number in re.findall(r"\d+", version)]
