"""Reading and writing a user's files, with failures reported as bad input."""

import sys
from importlib import import_module, util
from pathlib import Path
from types import ModuleType

from .errors import InputError

MAX_FILE_BYTES = 200_000_000


def read_file(path: str | Path) -> bytes:
    try:
        with Path(path).open("rb") as file:
            content = file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot read {str(path)!r}: {error.strerror}") from None
    if len(content) > MAX_FILE_BYTES:
        raise InputError(f"{str(path)!r} is larger than the limit of {MAX_FILE_BYTES:,} bytes")
    return content


def write_file(path: str | Path, text: str | bytes) -> None:
    try:
        Path(path).write_bytes(text.encode() if isinstance(text, str) else text)
    except OSError as error:
        raise InputError(f"cannot write {str(path)!r}: {error.strerror}") from None


def bundled(folder: str) -> Path:
    """`app` or `assets`: inside an installed package, and beside it in a checkout."""
    package = Path(__file__).resolve().parent
    return package / folder if (package / folder).is_dir() else package.parent / folder


def app_module(name: str) -> ModuleType:
    """A module of the dashboard, under one package name wherever its folder lies."""
    package = "bftcore_app"
    if package not in sys.modules:
        spec = util.spec_from_file_location(package, bundled("app") / "__init__.py")
        assert spec is not None
        sys.modules[package] = util.module_from_spec(spec)
    return import_module(f"{package}.{name}")
