"""Reading and writing a user's files, with failures reported as bad input."""

import sys
from importlib import import_module, util
from pathlib import Path
from types import ModuleType

from .errors import InputError

MAX_FILE_BYTES = 200_000_000
_INNER_APP = "bftcore.app"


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


def app_module(name: str, folder: Path | None = None) -> ModuleType:
    """A module of the dashboard in `folder`, which by default is the bundled one.

    The package has the name that an import statement would give it, so that no file is loaded
    twice: `app` in a checkout, and `bftcore.app` in a wheel. A checkout's takes the second name
    too where `app` means something else, such as a user's own module.
    """
    source = (folder or bundled("app")) / "__init__.py"
    if _INNER_APP not in sys.modules:
        if _is_imported_from("app", source):
            return import_module(f"app.{name}")
        spec = util.spec_from_file_location(_INNER_APP, source)
        assert spec is not None
        # The file holds only a docstring, so there is nothing to run.
        sys.modules.setdefault(_INNER_APP, util.module_from_spec(spec))
    return import_module(f"{_INNER_APP}.{name}")


def _is_imported_from(name: str, source: Path) -> bool:
    """Whether importing the top-level name gives this file. Nothing is run to find out."""
    try:
        spec = util.find_spec(name)
    except ValueError:  # a module of that name was made by hand
        return False
    if spec is None or spec.origin is None:
        return False
    return Path(spec.origin).resolve() == source.resolve()
