"""Libraries that only an extra installs."""

from importlib import import_module
from typing import Any

from .errors import MuaptError


def require(module: str, extra: str, needed_by: str = "This") -> Any:
    """Import a module, or say how to install it. `needed_by` begins the message."""
    try:
        return import_module(module)
    except ImportError:
        raise MuaptError(
            f"{needed_by} needs the {module.partition('.')[0]} package. "
            f"Install it with: pip install 'muapt[{extra}]'"
        ) from None
