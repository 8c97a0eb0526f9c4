"""Turns what tests pass to the helpers into command lines."""

from __future__ import annotations

import os
from typing import Any, Callable, Iterable, Mapping, Union

FileName = Union[str, "os.PathLike[str]"]
FileNames = Union[FileName, Iterable[FileName], None]
Names = Union[str, Iterable[str], None]


def asList(values: FileNames) -> list[str]:
    """Takes nothing, one string or path, or several. The empty string is a value: it names the default channel."""
    if values is None:
        return []
    if isinstance(values, (str, os.PathLike)):
        values = [values]
    return [os.fspath(value) for value in values]


def resolvePaths(names: FileNames, folder: FileName, expand: Callable[[str], str]) -> list[str]:
    """Expands `${property}` in `names` and `folder`, and makes each name relative to that folder."""
    base = expand(os.fspath(folder))
    return [os.path.join(base, expand(name)) for name in asList(names) if name]


def options(values: Mapping[str, Any]) -> list[str]:
    """`True` gives the bare flag, `None` and `False` nothing, and a list the flag once for each item."""
    arguments: list[str] = []
    for flag, value in values.items():
        if value is True:
            arguments.append(flag)
        elif value is not None and value is not False:
            for item in value if isinstance(value, list) else [value]:
                arguments += [flag, str(item)]
    return arguments


def propertyDefinitions(properties: Mapping[str, Any] | None) -> list[str]:
    """`-Dname=value` for each property. Booleans are spelt as YAML and EPL spell them."""
    return [
        f"-D{name}={str(value).lower() if isinstance(value, bool) else value}"
        for name, value in (properties or {}).items()
    ]


def baseNames(paths: FileNames) -> str:
    """For the log."""
    return " ".join(os.path.basename(path) for path in asList(paths))
