"""Turn bytes into text with plain line ends, or say why they are not text."""

import codecs
import re
from itertools import islice

from ..errors import InputError
from .cells import quote

# UTF-32 comes first because its little-endian mark starts with that of UTF-16.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_OTHER_FORMATS = {
    b"\x1f\x8b": "a gzip archive",
    b"%PDF-": "a PDF",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
    b"PAR1\x15": "a Parquet file",
}
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp850"]
_CODE_PAGES += ["mac_roman", "koi8_r", "cp932", "gb18030", "cp949", "big5"]
# Python registers these as text codecs, but no table is saved in them.
_NOT_FOR_FILES = {"idna", "punycode", "unicode-escape", "raw-unicode-escape", "undefined"}
_CONTROLS = [chr(code) for code in (*range(9), *range(14, 26), *range(27, 32))]
_TERMINAL_COLOUR = re.compile(r"\x1b\[[\d;]*m")
_INVISIBLE = "\ufeff\u200b\u200e\u200f\u2060\x1a\f"
_UNUSUAL_IN_WESTERN_TEXT = re.compile(r"[^\W\x00-\x7f]{3}|[a-z][^\w\x00-\x7f’–—·°\xa0][a-z]|[a-z]Ÿ")


def decode(content: bytes, encoding: str | None) -> tuple[str, str | None]:
    """Return the text, and the code page if it had to be guessed."""
    for signature, kind in _OTHER_FORMATS.items():
        if content.startswith(signature):
            raise InputError(f"The file is {kind}; save the table as CSV or plain xlsx.")
    marked = (name for mark, name in _BYTE_ORDER_MARKS.items() if content.startswith(mark))
    if known := next(marked, None) or encoding or _wide_encoding(content):
        return _decode_as(content, known), None
    try:
        return content.decode("utf-8"), None
    except UnicodeDecodeError:
        _refuse_binary(content[:65536].decode("latin-1"))
        if _is_mostly_utf8(content):
            return content.decode("utf-8", errors="replace"), "utf-8"
        guess = _guess_code_page(content)
        return _decode_as(content, guess), guess


def describe_guess(encoding: str) -> str:
    return f"Guessed the encoding {encoding}; set the encoding if names look wrong."


def tidy_text(text: str) -> str:
    """Unify line ends and drop invisible marks; refuse what is no table."""
    text = text.rstrip("\0")
    if "\x1b" in text:
        text = _TERMINAL_COLOUR.sub("", text)
    _refuse_binary(text)
    # Dropping a stray control character could join two numbers into one.
    for control in _CONTROLS:
        text = text.replace(control, "\ufffd")
    for character in _INVISIBLE:
        text = text.replace(character, "")
    for line_end in ("\r\r\n", "\r\n", "\r", "\u2028", "\x85"):
        text = text.replace(line_end, "\n")
    if not text or text.isspace():
        raise InputError("The table is empty.")
    if re.match(r'\s*(<[?!]\w|<html|<table|[\[{]\s*[\[{"])', text[:1000], re.IGNORECASE):
        raise InputError("The text is HTML, XML or JSON; save the table as CSV or xlsx.")
    return text


def _refuse_binary(text: str) -> None:
    found = [control for control in _CONTROLS if control in text]
    if sum(map(text.count, found)) > 1 + len(text) / 100:
        raise InputError("The file holds binary data, not text; use a CSV or xlsx table.")


def _is_mostly_utf8(content: bytes) -> bool:
    """Text in a code page is seldom valid UTF-8 by chance, so a few bad bytes are strays."""
    text = content[:1_000_000].decode("utf-8", errors="replace")
    not_ascii = len(text) - len(text.encode("ascii", errors="ignore"))
    return not_ascii > 3 * text.count("\ufffd")


def _wide_encoding(content: bytes) -> str | None:
    """Digits and delimiters leave zero bytes at fixed places in UTF-16 and UTF-32."""
    head = content[:4096]
    zeros = tuple(head[place::4].count(0) > len(head) / 10 for place in range(4))
    layouts: dict[tuple[int, ...], str] = {
        (0, 1, 0, 1): "utf-16-le",
        (1, 0, 1, 0): "utf-16-be",
        (0, 1, 1, 1): "utf-32-le",
        (1, 1, 1, 0): "utf-32-be",
    }
    return layouts.get(zeros)


def _decode_as(content: bytes, encoding: str) -> str:
    try:
        if codecs.lookup(encoding).name in _NOT_FOR_FILES:
            raise LookupError(encoding)
        return content.decode(encoding)
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise InputError(
            f"Line {line} is not valid {quote(encoding)} text; "
            "set the encoding, or save the table as UTF-8."
        ) from None
    except (LookupError, ValueError):
        raise InputError(
            f"The encoding {quote(encoding)} is unknown; use a name such as utf-8 or cp1252."
        ) from None


def _guess_code_page(content: bytes) -> str:
    from charset_normalizer import from_bytes

    # Rows of digits say nothing about the code page and would outweigh the few words that do.
    words = re.finditer(rb"[A-Za-z]{0,20}[\x80-\xff][A-~\x80-\xff]*", content[:1_000_000])
    sample = b" ".join(word[0] for word in islice(words, 500))
    # Statistics are unreliable on a word or two, so the commonest code page is tried first.
    western = sample.decode("cp1252", errors="replace")
    if "\ufffd" not in western and not _UNUSUAL_IN_WESTERN_TEXT.search(western):
        return "cp1252"
    best = from_bytes(sample, cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else "latin-1"
