"""YAML read as a chemist means it.

PyYAML parses; the values are built here, because YAML 1.1 makes ``NO`` false, ``1e-8`` text,
``010`` eight and ``{R}`` a mapping, and keeps the last of two equal keys without a word.
"""

from __future__ import annotations

import logging
import re
from collections.abc import Iterator
from typing import Any

import yaml

from saddlewalk.errors import InputError
from saddlewalk.inputs import text

MAX_DEPTH = 20
MAX_VALUES = 200_000  # with every alias written out

Keys = tuple[str | int, ...]

_WORDS = {"": None, "~": None, "null": None, "true": True, "false": False}
_TEXT_KEYS = ("title", "label")
# A wrong letter in these changes no result.
_PROSE_KEYS = (*_TEXT_KEYS, "quantity", "source", "cannot_match")
# These hold names, which stay as they are typed even if they look like numbers: 1.10, 007.
_NAME_KEYS = (*_PROSE_KEYS, "name", "like", "orbitals_from", "file", "fcidump")
_NAME_COLUMNS = ("state", "state_a", "state_b", "optimizer")  # under `expected`
_INTEGER = re.compile(r"[-+]?[0-9]{1,18}")

log = logging.getLogger(__name__)


def dotted(keys: Keys) -> str:
    """Return the name of a place in the campaign, such as ``states[0].irrep``."""
    parts = (f"[{key}]" if isinstance(key, int) else f".{key}" for key in keys)
    return "".join(parts).removeprefix(".") or "campaign"


def load_yaml(source: str) -> tuple[Any, dict[str, int]]:
    """Return the one document in ``source``, and the line of each dotted key."""
    source = re.sub(r"(?m)^```\w* *$", "", source)  # the fence around text copied from Markdown
    _refuse_mixed_indentation(source)
    try:
        builder = _Builder(source.expandtabs(4))
        return builder.document(), builder.lines
    except yaml.MarkedYAMLError as error:
        raise _syntax_error(error, source.split("\n")) from None
    except yaml.reader.ReaderError as error:
        line = source.expandtabs(4).count("\n", 0, error.position) + 1
        raise InputError(f"line {line}", "there is a control character. Remove it.") from None


def _refuse_mixed_indentation(source: str) -> None:
    """Tabs alone are as good as spaces, but beside spaces their width is anyone's guess."""
    tabbed = re.search(r"(?m)^ *\t[ \t]*(- |\w+:)", source)
    if tabbed and re.search(r"(?m)^ +(- |\w+:)", source):
        line = source.count("\n", 0, tabbed.start()) + 1
        raise InputError(f"line {line}", "a tab indents this line and spaces others. Use spaces.")


def _syntax_error(error: yaml.MarkedYAMLError, lines: list[str]) -> InputError:
    marks = [mark for mark in (error.problem_mark, error.context_mark) if mark]
    number = min(marks[0].line, len(lines) - 1)
    line = lines[number]
    if re.search(r"\{\w[^{}:,]*\}|\{\w+:\.\d+f\}", line):
        fix = "Put quotes around a value that holds a {placeholder}, or write it below 'key: |'."
    elif any(other.startswith("\t") for other in lines[max(number - 1, 0) : number + 1]):
        fix = "Indent with spaces, not tabs."
    else:
        fix = (
            "Check the indentation, that brackets and quotes are closed, that a space follows "
            "each colon, and that text with a colon in it is in quotes."
        )
    begun = f", in what begins on line {marks[-1].line + 1}" if marks[-1].line != number else ""
    return InputError(
        f"line {number + 1}", f"{text.quoted(line)} is not YAML ({error.problem}{begun}). {fix}"
    )


class _Builder:
    """Turns the parser's events into plain values, counting them as it goes."""

    def __init__(self, source: str) -> None:
        self.source = source
        self.events: Iterator[Any] = yaml.parse(source, Loader=yaml.SafeLoader)
        self.lines: dict[str, int] = {}
        self.anchors: dict[str, tuple[Any, int]] = {}
        self.count = 0
        self.max_depth, self.max_values = text.raised(MAX_DEPTH), text.raised(MAX_VALUES)

    def document(self) -> Any:
        document = None
        for event in self.events:
            if isinstance(event, yaml.DocumentStartEvent):
                value = self.value(next(self.events), ())
                if value is not None and document is not None:
                    raise _refusal((), event, "a second document begins. Remove the '---'.")
                document = document if value is None else value
        return document

    def value(self, event: Any, keys: Keys) -> Any:
        self.lines.setdefault(dotted(keys), event.start_mark.line + 1)
        if isinstance(event, yaml.AliasEvent):
            return self.alias(event, keys)
        if len(keys) > self.max_depth:
            problem = text.past_limit("the nesting reaches", len(keys), MAX_DEPTH, "levels")
            raise _refusal(keys[:1], event, problem)
        if event.tag not in (None, "tag:yaml.org,2002:str"):
            raise _refusal(keys, event, "YAML tags are not read. Remove the tag, or use quotes.")
        before = self.count
        self.add(1, event, keys)
        if isinstance(event, yaml.ScalarEvent):
            value = _scalar(event, keys)
        elif isinstance(event, yaml.SequenceStartEvent):
            value = self.sequence(event, keys)
        else:
            value = self.mapping(event, keys)
        if event.anchor:
            self.anchors[event.anchor] = value, self.count - before
        return value

    def alias(self, event: Any, keys: Keys) -> Any:
        if event.anchor not in self.anchors:
            raise _refusal(keys, event, f"define '&{event.anchor}' before '*{event.anchor}'.")
        value, size = self.anchors[event.anchor]
        self.add(size, event, keys)
        return value

    def add(self, size: int, event: Any, keys: Keys) -> None:
        self.count += size
        if self.count > self.max_values:
            subject = "with its aliases written out, the file holds at least"
            raise _refusal(keys, event, text.past_limit(subject, self.count, MAX_VALUES, "values"))

    def sequence(self, start: Any, keys: Keys) -> list[Any]:
        items: list[Any] = []
        while not isinstance(event := next(self.events), yaml.SequenceEndEvent):
            items.append(self.value(event, (*keys, len(items))))
        flat = not any(isinstance(item, list | dict) for item in items)
        if start.flow_style and flat and keys[-1:] != ("roots",):
            # [2,5, 3,0] is valid YAML for four numbers, but two were meant.
            words = self.typed(start, event)[1:-1].split()
            for word in words if len(words) > 1 else ():
                if text.DECIMAL_COMMA.fullmatch(word.rstrip(",;")):
                    raise _refusal(keys, start, text.decimal_comma(word.rstrip(",;")))
        return items

    def mapping(self, start: Any, keys: Keys) -> dict[str, Any] | str:
        entries: dict[str, Any] = {}
        while not isinstance(event := next(self.events), yaml.MappingEndEvent):
            key = self.key(event, keys, entries)
            entries[key] = self.value(next(self.events), (*keys, key))
        typed = self.typed(start, event)
        if start.flow_style and len(entries) == 1 and ":" not in typed:
            return typed  # a placeholder
        merged = entries.pop("<<", [])
        for base in merged if isinstance(merged, list) else [merged]:
            if not isinstance(base, dict):
                raise _refusal(keys, start, "'<<' takes a mapping or a list of mappings.")
            entries = base | entries
        return entries

    def typed(self, first: Any, last: Any) -> str:
        return self.source[first.start_mark.index : last.end_mark.index]

    def key(self, event: Any, keys: Keys, entries: dict[str, Any]) -> str:
        if not hasattr(event, "value"):
            raise _refusal(keys, event, "a key must be a word. Put quotes around a {placeholder}.")
        key = _decoded(event, keys)
        index = event.start_mark.index
        before = re.search(r"[-+]?[0-9]+,\Z", self.source[max(index - 30, 0) : index])
        if before and entries and text.DECIMAL_COMMA.fullmatch(before[0] + key):
            raise _refusal((*keys, list(entries)[-1]), event, text.decimal_comma(before[0] + key))
        place = dotted((*keys, key))
        if key in entries:
            problem = f"duplicate key, first given on line {self.lines[place]}. Keep one of them."
            raise _refusal((*keys, key), event, problem)
        self.lines[place] = event.start_mark.line + 1
        return key


def _scalar(event: Any, keys: Keys) -> Any:
    word = _decoded(event, keys)
    if event.style or event.tag or (word and keys and keys[-1] in _TEXT_KEYS):
        return word
    if _holds_name(keys) and _WORDS.get(word.lower(), word) is not None:
        return word
    if _INTEGER.fullmatch(word):
        return int(word)
    try:
        return text.parse_number(word)
    except ValueError:
        return _WORDS.get(word.lower(), word)


def _holds_name(keys: Keys) -> bool:
    match keys:
        case ("scan" | "study", *_):  # whose keys are the user's or a study's own
            return False
        case ("expected", _, "where" | "minus", column):
            return column in _NAME_COLUMNS
        case ("crossings", *_, int()) if "roots" not in keys:
            return True
    return bool(keys) and keys[-1] in _NAME_KEYS


def _decoded(event: Any, keys: Keys) -> str:
    # A geometry's comments may hold anything, and its numbers are checked later.
    if text.UNDECODABLE not in event.value or keys[-1:] == ("geometry",):
        return event.value
    guess = event.value.replace(text.UNDECODABLE, "")
    if not keys or keys[-1] not in _PROSE_KEYS:
        problem = f"{text.quoted(guess)} is in an unknown encoding. Save the file as UTF-8."
        raise _refusal(keys, event, problem)
    log.warning(
        "Note: %s (line %d) is not UTF-8, and was read as Windows-1252: %s. "
        "If that is wrong, save the file as UTF-8.",
        *(dotted(keys), event.start_mark.line + 1, text.quoted(guess)),
    )
    return guess


def _refusal(keys: Keys, event: Any, problem: str) -> InputError:
    return InputError(dotted(keys), f"{problem} (line {event.start_mark.line + 1})")
