"""Reading and writing a user's files, with failures reported as bad input."""

from pathlib import Path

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


def write_file(path: str | Path, text: str) -> None:
    try:
        Path(path).write_text(text, encoding="utf-8", newline="")
    except OSError as error:
        raise InputError(f"cannot write {str(path)!r}: {error.strerror}") from None


def bundled(folder: str) -> Path:
    """`app` or `assets`: inside an installed package, and beside it in a checkout."""
    package = Path(__file__).resolve().parent
    return package / folder if (package / folder).is_dir() else package.parent / folder
