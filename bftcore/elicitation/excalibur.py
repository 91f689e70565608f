"""EXCALIBUR's fixed-width files: .dtt holds the experts' quantiles, .rls the true values."""

import re
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

import numpy as np

from ..errors import InputError
from ..tables.decoding import decode, tidy_text
from .classical import Panel

MAX_BYTES = 20_000_000
MAX_EXPERTS = 100
MAX_ITEMS = 500
MAX_LEVELS = 25

_HEADER = re.compile(r"\s*\*.{0,80}?NQ=\s*(\d{1,4})\s+QU=(.*)")
# Names may hold spaces and digits, so only their columns tell them apart.
_ANSWER = re.compile(r"([ \d]{5}) (.{8})[ \d]{5} (.{14}) (UNI|LOG)\s(.*)", re.IGNORECASE)
_TRUTH = re.compile(r"[ \d]{5} (.{14})\s+(\S+)\s+(UNI|LOG)(?:\s|$)", re.IGNORECASE)
_NUMBER = re.compile(r"[+-]?(\d+([.,]\d*)?|[.,]\d+)(E[+-]?\d+)?", re.IGNORECASE)
_AMBIGUOUS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")


def read_excalibur(
    judgements: bytes, realisations: bytes, encoding: str | None = None
) -> tuple[Panel, list[str]]:
    """The panel in the contents of a .dtt and a .rls file, and notes on how they were read."""
    study = _Study()
    study.read_judgements(study.lines(judgements, ".dtt", encoding))
    study.read_realisations(study.lines(realisations, ".rls", encoding))
    return study.panel(), study.notes


@dataclass
class _Study:
    """What has been read so far. An expert is a number and a name; an item is its id."""

    levels: list[float] = field(default_factory=list)
    answers: dict[tuple[str, str], dict[str, list[float]]] = field(default_factory=dict)
    scales: dict[str, str] = field(default_factory=dict)
    truths: dict[str, float] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    def lines(self, content: bytes, kind: str, encoding: str | None) -> list[tuple[str, str]]:
        """Each line that is not blank, after the words that say where it is."""
        with _located(f"the {kind} file"):
            if len(content) > MAX_BYTES:
                raise InputError(f"it is larger than the limit of {MAX_BYTES:,} bytes")
            text, guess = decode(content, encoding)
            text = text.rstrip("\x1a\r\n\t ")  # DOS ends a file with Ctrl-Z
            if not text:
                raise InputError("it is empty")
            # An accent that is stored apart from its letter would shift the columns.
            text = unicodedata.normalize("NFC", tidy_text(text)).replace("\xa0", " ")
            if text.count("\n") > 2 * MAX_EXPERTS * MAX_ITEMS:
                raise InputError(f"it has more than {2 * MAX_EXPERTS * MAX_ITEMS:,} lines")
        if guess:
            self.notes.append(f"The {kind} file names no encoding, and was read as {guess}.")
        return [
            (f"line {number} of the {kind} file", line)
            for number, line in enumerate(text.split("\n"), 1)
            if line.strip()
        ]

    def read_judgements(self, lines: list[tuple[str, str]]) -> None:
        (place, header), *body = lines
        with _located(place):
            self.levels = _levels(header)
            if not body:
                raise InputError("no judgements follow the header")
        for place, line in body:
            with _located(place):
                self._add_answer(line)

    def read_realisations(self, lines: list[tuple[str, str]]) -> None:
        for place, line in lines:
            with _located(place):
                self._add_truth(line)

    def panel(self) -> Panel:
        missing = [np.nan] * len(self.levels)
        quantiles = np.array(
            [[own.get(item, missing) for item in self.scales] for own in self.answers.values()]
        )
        if count := np.isnan(quantiles).any(axis=2).sum():
            self.notes.append(f"Missing or incomplete answers, which are left out: {count}.")
        if count := len(self.scales) - len(self.truths):
            self.notes.append(f"Items with no line in the .rls file, taken as targets: {count}.")
        return Panel(
            self.levels,
            quantiles,
            [self.truths.get(item, np.nan) for item in self.scales],
            [scale == "LOG" for scale in self.scales.values()],
            experts=[name or number for number, name in self.answers],
            items=list(self.scales),
        )

    def _add_answer(self, line: str) -> None:
        if not (match := _ANSWER.match(line)):
            raise InputError(
                "expected the expert in columns 7–14, the item in 21–34 and UNI or LOG in 36–38, "
                f"not {line[:40]!r}"
            )
        number, name, item, scale, rest = (part.strip() for part in match.groups())
        count = len(self.levels)
        words = rest.split(maxsplit=count)[:count]  # the question's text may follow
        if len(words) < count:
            raise InputError(f"expected {count} quantiles, not {len(words)}")
        own = self.answers.setdefault((number, name), {})
        if item in own:
            raise InputError(f"expert {name!r} answers item {item!r} a second time")
        own[item] = [_value(word) for word in words]
        self._agree_on_scale(item, scale)
        if len(self.answers) > MAX_EXPERTS or len(self.scales) > MAX_ITEMS:
            raise InputError(f"the limit is {MAX_EXPERTS} experts and {MAX_ITEMS} items")

    def _add_truth(self, line: str) -> None:
        if not (match := _TRUTH.match(line)):
            raise InputError(
                "expected the item in columns 7–20, then its true value and UNI or LOG, "
                f"not {line[:40]!r}"
            )
        item, word, scale = (part.strip() for part in match.groups())
        if item not in self.scales:
            raise InputError(f"item {item!r} is not in the .dtt file")
        if item in self.truths:
            raise InputError(f"item {item!r} is listed a second time")
        self._agree_on_scale(item, scale)
        self.truths[item] = _value(word)

    def _agree_on_scale(self, item: str, scale: str) -> None:
        if self.scales.setdefault(item, scale.upper()) != scale.upper():
            raise InputError(f"item {item!r} is {scale} here, but was {self.scales[item]} before")


def _levels(header: str) -> list[float]:
    if not (match := _HEADER.match(header)):
        raise InputError(
            "expected a header such as '* CLASS ASCII OUTPUT FILE. NQ= 3 QU= 5 50 95', "
            f"not {header[:40]!r}"
        )
    count, words = int(match[1]), match[2].split()
    if not 0 < count <= MAX_LEVELS:
        raise InputError(f"NQ must be from 1 to {MAX_LEVELS}, not {count}")
    if len(words) != count:
        raise InputError(f"NQ is {count}, but QU lists {len(words)} levels")
    return [_value(word) / 100 for word in words]


def _value(word: str) -> float:
    if len(word) > 40 or not _NUMBER.fullmatch(word):
        raise InputError(f"{word[:40]!r} is not a number")
    if _AMBIGUOUS.fullmatch(word):
        raise InputError(f"the comma in {word!r} is ambiguous; use a decimal point or no mark")
    value = float(word.replace(",", "."))
    return np.nan if -1000 < value <= -999 else value  # EXCALIBUR writes -999.5 or -999.6


@contextmanager
def _located(place: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
