"""A Pygments lexer that gives the same colours as a derilex grammar.

It finds the longest match with derivatives of regular expressions, and keeps each derivative that
it has taken, so that they become an automaton. The grammar is in the tables at the end.
"""

from __future__ import annotations

import sys
from bisect import bisect_right
from collections import namedtuple
from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import Any

from pygments.lexer import Lexer
from pygments.token import Token

_BLANK = "_"
_BREAKS = "\r\n"
_REGIONS = 16


class _Term:
    """A regular language. Equal terms are one object."""

    __slots__ = ("anchored_next", "empty", "kind", "next", "parts")

    def __init__(self, kind: str, parts: Any, empty: tuple[bool, ...]) -> None:
        self.kind, self.parts = kind, parts
        # Whether it has the empty string: where `^` or `$` does not hold, and where it does.
        self.empty = empty
        self.next: dict[str, _Term] = {}
        self.anchored_next: dict[str, _Term] = {}


_TERMS: dict[tuple[str, Any], _Term] = {}


def _term(kind: str, parts: Any, empty: Iterable[bool]) -> _Term:
    key = (kind, parts)
    return _TERMS.get(key) or _TERMS.setdefault(key, _Term(kind, parts, tuple(empty)))


_NOTHING = _term("alt", frozenset(), (False, False))
_EMPTY = _term("empty", (), (True, True))
_ANCHOR = _term("anchor", (), (False, True))
_ANY = _term("set", (0, 0x110000), (False, False))
_EVERYTHING = _term("repeat", (_ANY, 0, None), (True, True))


def _seq(head: _Term, tail: _Term) -> _Term:
    if head is _NOTHING or tail is _EMPTY:
        return head
    if tail is _NOTHING or head is _EMPTY or (tail is _EVERYTHING and all(head.empty)):
        return tail
    return _term("seq", (head, tail), map(min, head.empty, tail.empty))


def _seq_of(terms: list[_Term]) -> _Term:
    whole = _EMPTY
    for term in reversed(terms):
        whole = _seq(term, whole)
    return whole


def _join(kind: str, terms: Iterable[_Term]) -> _Term:
    """A union, or with the kind "and" an intersection."""
    unit, zero = (_EVERYTHING, _NOTHING) if kind == "and" else (_NOTHING, _EVERYTHING)
    flat = {part for term in terms for part in (term.parts if term.kind == kind else [term])}
    flat.discard(unit)
    if zero in flat:
        return zero
    if len(flat) < 2:
        return flat.pop() if flat else unit
    test = all if kind == "and" else any
    return _term(kind, frozenset(flat), (test(term.empty[i] for term in flat) for i in (0, 1)))


def _not(term: _Term) -> _Term:
    if term is _NOTHING or term is _EVERYTHING:
        return _EVERYTHING if term is _NOTHING else _NOTHING
    return _term("not", term, (not empty for empty in term.empty))


def _shortest(term: _Term) -> _Term:
    """The matches that have no shorter match as a prefix."""
    if term is _NOTHING or all(term.empty):
        return term if term is _NOTHING else _EMPTY
    return _term("shortest", term, term.empty)


def _repeat(body: _Term, least: int, most: int | None) -> _Term:
    if most == 0:
        return _EMPTY
    least = 0 if all(body.empty) else least
    return _term("repeat", (body, least, most), (least == 0 or empty for empty in body.empty))


def _fold(char: str) -> str:
    """Unicode's simple case folding, by which one character stays one."""
    return next((it for it in (char.casefold(), char.lower()) if len(it) == 1), char)


def _derive(term: _Term, char: str, anchored: bool = False) -> _Term:
    """What can follow `char` in a match of `term`."""
    known = term.anchored_next if anchored else term.next
    if char in known:
        return known[char]
    kind, parts = term.kind, term.parts
    if kind == "set":
        rest = _EMPTY if bisect_right(parts, ord(char)) % 2 else _NOTHING
    elif kind == "caseless":
        rest = _EMPTY if _fold(char) == parts else _NOTHING
    elif kind == "seq":
        choices, tail = [], term
        while tail.kind == "seq":
            head, tail = tail.parts
            choices.append(_seq(_derive(head, char, anchored), tail))
            tail = tail if head.empty[anchored] else _NOTHING
        rest = _join("alt", [*choices, _derive(tail, char, anchored)])
    elif kind in ("alt", "and"):
        rest = _join(kind, [_derive(part, char, anchored) for part in parts])
    elif kind == "repeat":
        body, least, most = parts
        # Empty rounds at this place can make up the least number.
        least = 0 if body.empty[anchored] else max(least - 1, 0)
        rest = _seq(_derive(body, char, anchored), _repeat(body, least, most and most - 1))
    elif kind == "not":
        rest = _not(_derive(parts, char, anchored))
    elif kind == "shortest" and not parts.empty[anchored]:
        rest = _shortest(_derive(parts, char, anchored))
    else:
        rest = _NOTHING
    known[char] = rest
    return rest


def _lengths(term: _Term, text: str, places: range) -> list[int]:
    """How many of the characters at `places` each match of `term` takes, in rising order."""
    lengths = [0] if term.empty[0] else []
    for length, at in enumerate(places, 1):
        term = term.next.get(text[at]) or _derive(term, text[at])
        if term is _NOTHING:
            break
        if term.empty[0]:
            lengths.append(length)
    return lengths


# `behind` and `ahead` are expressions that all the text before and after the token must match.
_Guards = namedtuple("_Guards", "at_line_start at_entry behind ahead")
_NO_GUARDS = _Guards(False, None, None, None)
# A move has no expression.
_Rule = namedtuple("_Rule", "colour expression guards actions embed")
_Mode = namedtuple("_Mode", "rules first_wins otherwise backdrop moves")
_Frame = namedtuple("_Frame", "mode params start backdrop entered_at by_move")


class _State:
    """The rules of a mode that can still match, by their indices, each with what it needs."""

    __slots__ = ("accepts", "alive", "next")

    def __init__(self, alive: tuple[tuple[int, _Term], ...]) -> None:
        self.alive = alive
        self.accepts = [index for index, term in alive if term.empty[0]]
        self.next: dict[str, _State] = {}


class _Language:
    """The tables of a grammar and its guests, and the automata that have been made from them."""

    def __init__(
        self,
        expressions: list[tuple],
        labels: list[tuple],
        rules: list[tuple],
        modes: list[tuple],
        guests: list[tuple[str, int]],
        first_lines: list[tuple],
    ) -> None:
        self.expressions, self.labels, self.guests = expressions, labels, dict(guests)
        self.first_lines = [_Guards(*guards) for guards in first_lines]
        # For each expression, whether it has a "label" or a "param" in it.
        self.holds: list[set[str]] = []
        depths: list[int] = []
        for kind, parts, *_ in expressions:
            depths.append(1 + max((depths[part] for part in parts), default=0))
            own = {kind} & {"label", "param"}
            self.holds.append(own.union(*(self.holds[part] for part in parts)))
        # Lexing recurses on an expression, a few calls for each level. Few grammars are this deep.
        if (depth := max(depths, default=0)) > 100:
            sys.setrecursionlimit(max(sys.getrecursionlimit(), 1000 + 6 * depth))
        self.modes = []
        for indices, *rest in modes:
            rows = (_Rule(*rules[index]) for index in indices)
            own_rules = [rule._replace(guards=_Guards(*rule.guards)) for rule in rows]
            moves = [rule for rule in own_rules if rule.expression is None]
            self.modes.append(_Mode(own_rules, *rest, moves))
        self._terms: dict[tuple, _Term] = {}
        self._states: dict[tuple, _State] = {}
        self._starts: dict[tuple, _State] = {}

    def serves_first_line(self, text: str) -> bool:
        line = text[:4096].lstrip("\ufeff").replace("\r", "\n").partition("\n")[0]
        line_text = _Text(self, line, [], 0, 0, Token.Text, False)
        return any(line_text.holds(guards, (), 0, 0, 0) for guards in self.first_lines)

    def term(self, index: int, params: tuple[str, ...], backwards: bool = False) -> _Term:
        key = (index, params if "param" in self.holds[index] else (), backwards)
        if key not in self._terms:
            self._terms[key] = self._lower(index, params, backwards)
        return self._terms[key]

    def _lower(self, index: int, params: tuple[str, ...], backwards: bool) -> _Term:
        kind, parts, *details = self.expressions[index]
        terms = [self.term(part, params, backwards) for part in parts]
        if kind == "param":
            sets = [
                ("caseless", _fold(char)) if details[1] else ("set", (ord(char), ord(char) + 1))
                for char in params[details[0]]
            ]
            kind, terms = "seq", [_term(*one, (False, False)) for one in sets]
        if kind in ("seq", "label"):
            return _seq_of(terms[::-1] if backwards else terms)
        if kind in ("alt", "and"):
            return _join(kind, terms)
        if kind == "set":
            return _term("set", tuple(details[0]), (False, False)) if details[0] else _NOTHING
        if kind == "repeat":
            return _repeat(terms[0], *details)
        if kind == "until" and backwards:
            starting = _seq(terms[0], _EVERYTHING)
            return _join("and", [starting, _not(_seq_of([_ANY, _EVERYTHING, starting]))])
        if kind == "until":
            return _shortest(_seq(_EVERYTHING, terms[0]))
        return _not(terms[0]) if kind == "not" else _ANCHOR

    def start(self, mode: int, params: tuple[str, ...]) -> _State:
        if (mode, params) not in self._starts:
            self._starts[mode, params] = _State(
                tuple(
                    (index, self.term(rule.expression, params))
                    for index, rule in enumerate(self.modes[mode].rules)
                    if rule.expression is not None
                )
            )
        return self._starts[mode, params]

    def step(self, state: _State, char: str) -> _State:
        derived = ((index, _derive(term, char)) for index, term in state.alive)
        alive = tuple(pair for pair in derived if pair[1] is not _NOTHING)
        if alive not in self._states:
            self._states[alive] = _State(alive)
        return state.next.setdefault(char, self._states[alive])

    def find_groups(
        self, index: int, params: tuple[str, ...], text: str, start: int, end: int, groups: list
    ) -> None:
        """Adds the labelled groups of a match, outer ones first, where POSIX puts them."""
        if "label" not in self.holds[index]:
            return
        kind, parts, *details = self.expressions[index]

        def take(part: int, rest_starts: set[int]) -> int:
            """Gives `part` as much as lets the rest match, and returns where it ends."""
            lengths = _lengths(self.term(part, params), text, range(start, end))
            stop = next(start + it for it in reversed(lengths) if start + it in rest_starts)
            self.find_groups(part, params, text, start, stop, groups)
            return stop

        def starts_of(rest: _Term) -> set[int]:
            return {end - it for it in _lengths(rest, text, range(end - 1, start - 1, -1))}

        if kind == "label":
            groups.append((details[0], start, end))
            self.find_groups(parts[0], params, text, start, end, groups)
        elif kind == "alt":
            for part in parts:
                if end - start in _lengths(self.term(part, params), text, range(start, end))[-1:]:
                    self.find_groups(part, params, text, start, end, groups)
                    break
        elif kind == "seq":
            last = max(place for place, part in enumerate(parts) if "label" in self.holds[part])
            for place in range(last + 1):
                rest = [self.term(part, params, True) for part in parts[:place:-1]]
                start = take(parts[place], starts_of(_seq_of(rest)))
        else:
            (least, most), rest, rest_starts = details, None, set()
            while start < end:
                least, most = max(least - 1, 0), most and most - 1
                later = _repeat(self.term(parts[0], params, True), least, most)
                if later is not rest:
                    rest, rest_starts = later, starts_of(later)
                start = take(parts[0], rest_starts)
            if least > 0:
                self.find_groups(parts[0], params, text, end, end, groups)


class _Text:
    """A whole text, or a region, which its guest lexes as if it were one."""

    def __init__(
        self,
        language: _Language,
        text: str,
        colours: list,
        offset: int,
        nesting: int,
        blank: Any,
        is_foreign: bool,
    ) -> None:
        self.language, self.text, self.nesting = language, text, nesting
        # One colour for each character of the whole text, in which this one starts at `offset`.
        self.colours, self.offset = colours, offset
        # The colour of `_`, which unmatched text has too if the guest is from another grammar.
        self.blank, self.is_foreign = blank, is_foreign
        self.stack: list[_Frame] = []
        self.at = 0
        # The modes that moves have entered at this place.
        self.entered: list[int] = []

    def lex(self, mode: int, params: tuple[str, ...]) -> None:
        self.enter(mode, params, False)
        while self.at < len(self.text):
            top = self.stack[-1]
            own = self.language.modes[top.mode]
            if not (self.first_rule if own.first_wins else self.longest_rule)(top, own):
                self.otherwise(top, own)

    def enter(self, mode: int, params: tuple[str, ...], by_move: bool) -> None:
        backdrop = self.language.modes[mode].backdrop
        if backdrop is None and self.stack:
            backdrop = self.stack[-1].backdrop
        start = self.language.start(mode, params)
        backdrop = None if backdrop is _BLANK else backdrop
        self.stack.append(_Frame(mode, params, start, backdrop, self.at, by_move))

    def longest_rule(self, top: _Frame, mode: _Mode) -> bool:
        """Makes a move or takes a token, if it can."""
        if mode.moves and any(self.moves(top, rule) for rule in mode.moves):
            return True
        text, state, matches = self.text, top.start, []
        for at in range(self.at, len(text)):
            state = state.next.get(text[at]) or self.language.step(state, text[at])
            if state.accepts:
                matches.append((at + 1, state.accepts))
            elif not state.alive:
                break
        for end, indices in reversed(matches):
            for index in indices:
                if self.takes(top, mode.rules[index], end):
                    return True
        return False

    def first_rule(self, top: _Frame, mode: _Mode) -> bool:
        char = self.text[self.at]
        alive = dict((top.start.next.get(char) or self.language.step(top.start, char)).alive)
        for index, rule in enumerate(mode.rules):
            if rule.expression is None and self.moves(top, rule):
                return True
            if index in alive and self.may_start(rule.guards, top.params, top.entered_at, self.at):
                lengths = _lengths(alive[index], self.text, range(self.at + 1, len(self.text)))
                if any(self.takes(top, rule, self.at + 1 + it) for it in reversed(lengths)):
                    return True
        return False

    def otherwise(self, top: _Frame, mode: _Mode) -> None:
        verb = mode.otherwise and mode.otherwise[0]
        if verb == "pop" and len(self.stack) > 1:
            self.stack.pop()
        elif verb != "switch" or not self.move(top, [mode.otherwise]):
            self.paint(self.at, self.at + 1, _BLANK if self.is_foreign else None, top.backdrop)
            self.at, self.entered = self.at + 1, []

    def moves(self, top: _Frame, rule: _Rule) -> bool:
        holds = self.holds(rule.guards, top.params, top.entered_at, self.at, self.at)
        return holds and self.move(top, rule.actions)

    def move(self, top: _Frame, actions: list[tuple]) -> bool:
        """Makes a move, unless it would change nothing or could start a loop."""
        # For the top frames, whether a move has entered each at this place.
        are_new = [it.by_move and it.entered_at == self.at for it in self.stack[-len(actions) :]]
        depth, changes = len(self.stack), False
        for verb, mode, _ in actions:
            if verb == "pop" and depth == 1:
                continue
            if are_new[-1] if verb == "pop" else mode in self.entered:
                return False
            are_new[len(are_new) - (verb != "push") :] = [] if verb == "pop" else [True]
            depth, changes = depth + (verb == "push") - (verb == "pop"), True
        self.entered += [mode for verb, mode, _ in actions if verb != "pop"]
        self.act(top, actions, [], True)
        return changes

    def takes(self, top: _Frame, rule: _Rule, end: int) -> bool:
        """Takes the token that ends at `end`, if its guards hold."""
        language, guards, start, groups = self.language, rule.guards, self.at, []
        if guards != _NO_GUARDS and not self.holds(guards, top.params, top.entered_at, start, end):
            return False
        self.paint(start, end, rule.colour, top.backdrop)
        language.find_groups(rule.expression, top.params, self.text, start, end, groups)
        for label, first, last in groups:
            colour, guest = language.labels[label]
            if guest:
                blank = self.blank if top.backdrop is None else top.backdrop
                self.region(guest, top, groups, first, last, blank)
            elif colour is not None:
                self.paint(first, last, colour, top.backdrop)
        self.at, self.entered = end, []
        self.act(top, rule.actions, groups, False)
        if rule.embed:
            guest, until, arguments = rule.embed
            guards, params = _Guards(*until), self.arguments(arguments, top, groups)
            places = range(end, len(self.text))
            stops = (at for at in places if self.holds(guards, params, end, at, at))
            self.at = next(stops, len(self.text))
            self.region(guest, top, groups, end, self.at, self.blank)
        return True

    def act(self, top: _Frame, actions: list[tuple], groups: list, by_move: bool) -> None:
        for verb, mode, arguments in actions:
            if verb == "switch" or (verb == "pop" and len(self.stack) > 1):
                self.stack.pop()
            if verb != "pop":
                self.enter(mode, self.arguments(arguments, top, groups), by_move)

    def arguments(self, arguments: list[tuple], top: _Frame, groups: list) -> tuple[str, ...]:
        texts = []
        for kind, value in arguments:
            if kind in ("literal", "param"):
                texts.append(value if kind == "literal" else top.params[value])
                continue
            _, start, end = next((it for it in reversed(groups) if it[0] == value), (value, 0, 0))
            line_start = start
            while kind == "indent" and line_start > 0 and self.text[line_start - 1] not in _BREAKS:
                line_start -= 1
            texts.append(self.text[start:end] if kind == "text" else " " * (start - line_start))
        return tuple(texts)

    def region(
        self, guest: tuple, top: _Frame, groups: list, start: int, end: int, blank: Any
    ) -> None:
        mode, arguments, is_foreign = guest
        params = self.arguments(arguments, top, groups)
        if mode is None:
            mode, params = self.language.guests.get(params[0].lower()), ()
        offset, text, nesting = self.offset + start, self.text[start:end], self.nesting + 1
        if mode is None or nesting > _REGIONS:
            self.colours[offset : offset + len(text)] = [blank] * len(text)
            return
        is_foreign = is_foreign or self.is_foreign
        inner = _Text(self.language, text, self.colours, offset, nesting, blank, is_foreign)
        inner.lex(mode, params)

    def paint(self, start: int, end: int, colour: Any, backdrop: Any) -> None:
        if backdrop is not None and (colour is None or colour is _BLANK):
            colour = backdrop
        if colour is not None:
            colour = self.blank if colour is _BLANK else colour
            self.colours[self.offset + start : self.offset + end] = [colour] * (end - start)

    def holds(
        self, guards: _Guards, params: tuple[str, ...], entered_at: int, start: int, end: int
    ) -> bool:
        return self.may_start(guards, params, entered_at, start) and (
            guards.ahead is None or self.reads(self.language.term(guards.ahead, params), end, 1)
        )

    def may_start(self, guards: _Guards, params: tuple[str, ...], entered_at: int, at: int) -> bool:
        if guards.at_line_start and not self.is_at_break(at, -1):
            return False
        if guards.at_entry not in (None, entered_at == at):
            return False
        behind = guards.behind
        return behind is None or self.reads(self.language.term(behind, params, True), at, -1)

    def is_at_break(self, at: int, direction: int) -> bool:
        """Whether a line ends at a place, or with the direction -1 whether one starts there."""
        text, beside = self.text, at + min(direction, 0)
        if not 0 <= beside < len(text):
            return True
        return text[beside] in _BREAKS and (at == 0 or text[at - 1 : at + 1] != "\r\n")

    def reads(self, term: _Term, at: int, direction: int) -> bool:
        """Whether `term` matches all the text from `at` on, in a direction."""
        text, last = self.text, len(self.text) if direction > 0 else 0
        while term is not _NOTHING and term is not _EVERYTHING and at != last:
            char = text[at + min(direction, 0)]
            term = _derive(term, char, char in _BREAKS and self.is_at_break(at, direction))
            at += direction
        return term.empty[1]


class _Lexer(Lexer):
    language: _Language

    def __init__(self, **options: Any) -> None:
        # Empty lines at the start can change what the lines after them are.
        super().__init__(**{"stripnl": False, **options})

    def get_tokens_unprocessed(self, text: str) -> Iterator[tuple[int, Any, str]]:
        colours = [Token.Text] * len(text)
        _Text(self.language, text, colours, 0, 0, Token.Text, False).lex(0, ())
        start = 0
        for colour, run in groupby(colours):
            end = start + len(list(run))
            yield start, colour, text[start:end]
            start = end
