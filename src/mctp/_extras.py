"""Imports of the optional dependencies."""

import importlib
from types import ModuleType

from mctp._errors import MctpError


class MissingExtraError(MctpError, ImportError):
    """An optional dependency is not installed."""


def require(module: str, *, extra: str, purpose: str) -> ModuleType:
    """Import `module`, or say in one line which extra provides it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise MissingExtraError(f"{purpose} needs the {extra} extra: pip install 'mctp[{extra}]'") from error
