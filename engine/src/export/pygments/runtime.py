"""A Pygments lexer that gives the same colours as a derilex grammar.

It finds the longest match with derivatives of regular expressions, and keeps each derivative that
it has taken, so that they become an automaton. The grammar is in the tables at the end.

Time is linear in the text's length; `_Memo` says why. Nothing recurses on an expression, since one
can be deeper than Python's recursion limit.
"""

from __future__ import annotations

from bisect import bisect_right
from collections import namedtuple
from collections.abc import Callable, Iterable, Iterator
from functools import cached_property
from itertools import groupby
from typing import Any

from pygments.lexer import Lexer
from pygments.token import Token

_BLANK = "_"
_BREAKS = "\r\n"
_REGIONS = 16
# A scan consults its memo once in so many characters. It is a power of two.
_BLOCK = 8


class _Term:
    """A regular language. Equal terms are one object."""

    __slots__ = ("empty", "kind", "next", "parts")

    def __init__(self, kind: str, parts: Any, empty: tuple[bool, ...]) -> None:
        self.kind, self.parts = kind, parts
        # Whether it has the empty string: where `^` or `$` does not hold, and where it does.
        self.empty = empty
        # The derivatives that have been taken, for the same two cases.
        self.next: tuple[dict[str, _Term], dict[str, _Term]] = ({}, {})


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


def _text_term(text: str | int, ignores_case: bool, backwards: bool) -> _Term:
    """What a parameter matches. An indent is passed as its number of spaces."""
    if isinstance(text, int):
        return _repeat(_text_term(" ", False, False), text, text)
    sets = [
        ("caseless", _fold(char)) if ignores_case else ("set", (ord(char), ord(char) + 1))
        for char in (text[::-1] if backwards else text)
    ]
    return _seq_of([_term(*one, (False, False)) for one in sets])


def _leading(term: _Term, anchored: bool) -> list[tuple[_Term, _Term]]:
    """The parts of `term` that can take its first character, each with what follows it."""
    kind, parts = term.kind, term.parts
    if kind == "seq":
        pairs = []
        while term.kind == "seq":
            pairs.append(term.parts)
            head, term = term.parts
            if not head.empty[anchored]:
                return pairs
        return [*pairs, (term, _EMPTY)]
    if kind in ("alt", "and"):
        return [(part, _EMPTY) for part in parts]
    if kind == "repeat":
        body, least, most = parts
        # Empty rounds at this place can make up the least number.
        least = 0 if body.empty[anchored] else max(least - 1, 0)
        return [(body, _repeat(body, least, most and most - 1))]
    if kind == "not" or (kind == "shortest" and not parts.empty[anchored]):
        return [(parts, _EMPTY)]
    return []


def _derive(whole: _Term, char: str, anchored: bool = False) -> _Term:
    """What can follow `char` in a match of `whole`."""
    due = [whole]
    while char not in whole.next[anchored]:
        term = due.pop()
        if char in term.next[anchored]:
            continue
        leading = _leading(term, anchored)
        if missing := [part for part, _ in leading if char not in part.next[anchored]]:
            due += [term, *missing]
            continue
        rests = [_seq(part.next[anchored][char], after) for part, after in leading]
        rest = _join("and" if term.kind == "and" else "alt", rests)
        if term.kind == "set":
            rest = _EMPTY if bisect_right(term.parts, ord(char)) % 2 else _NOTHING
        elif term.kind == "caseless":
            rest = _EMPTY if _fold(char) == term.parts else _NOTHING
        elif term.kind == "not":
            rest = _not(rest)
        elif term.kind == "shortest":
            rest = _shortest(rest)
        term.next[anchored][char] = rest
    return whole.next[anchored][char]


def _lengths(term: _Term, text: str, places: range) -> list[int]:
    """How many of the characters at `places` each match of `term` takes, in rising order."""
    lengths = [0] if term.empty[0] else []
    for length, at in enumerate(places, 1):
        term = term.next[0].get(text[at]) or _derive(term, text[at])
        if term is _NOTHING:
            break
        if term.empty[0]:
            lengths.append(length)
    return lengths


class _Memo:
    """How earlier scans of one text ended, by the places and states that they passed.

    A scan that reads far and takes nothing, such as a look-ahead or the search for the end of an
    unclosed comment, would be repeated from each later start. But a scan that comes to a noted
    place in the noted state has the same future, so it can stop there (Reps, 1998). Each pair of a
    place and a state is then passed a bounded number of times.
    """

    __slots__ = ("mask", "most_notes", "outcomes")

    def __init__(self, text_length: int) -> None:
        self.outcomes: dict[tuple[int, Any], bool] = {}
        # Only places in which these bits are clear are noted.
        self.mask = _BLOCK - 1
        self.most_notes = text_length + 1000

    def note(self, trail: Iterable[tuple[int, Any]], outcome: bool) -> None:
        self.outcomes.update(dict.fromkeys(trail, outcome))
        # A large count, as in `any{1000}`, gives each place many states. Fewer places are then
        # noted, so that the memo stays in proportion to the text.
        if len(self.outcomes) > self.most_notes:
            self.mask = self.mask * 2 + 1
            self.outcomes = {key: it for key, it in self.outcomes.items() if not key[0] & self.mask}


# `behind` and `ahead` are expressions that all the text before and after the token must match.
_Guards = namedtuple("_Guards", "at_line_start at_entry behind ahead")
# A move has no expression.
_Rule = namedtuple("_Rule", "colour expression guards actions embed")
# `looks_back` has the indices of the rules with a guard on where they start.
_Mode = namedtuple("_Mode", "rules first_wins otherwise backdrop moves looks_back")
_Frame = namedtuple("_Frame", "mode params start backdrop entered_at by_move")


# A rule that can still match: its index in its mode, what the token still needs, and the term of
# its guards ahead, if it has any. Those are all that decides whether a scan finds a token.
_Candidate = namedtuple("_Candidate", "rule term ahead")


class _State:
    """The candidates that are left at some place in a token. Equal states are one object."""

    __slots__ = ("accepts", "alive", "next", "rules")

    def __init__(self, alive: tuple[_Candidate, ...]) -> None:
        self.alive = alive
        self.rules = {candidate.rule: candidate for candidate in alive}
        self.accepts = [candidate for candidate in alive if candidate.term.empty[0]]
        self.next: dict[str, _State] = {}

    def step(self, char: str) -> _State:
        derived = (_Candidate(rule, _derive(term, char), ahead) for rule, term, ahead in self.alive)
        return self.next.setdefault(char, _state(it for it in derived if it.term is not _NOTHING))


_STATES: dict[tuple[_Candidate, ...], _State] = {}


def _state(candidates: Iterable[_Candidate]) -> _State:
    alive = tuple(candidates)
    return _STATES.get(alive) or _STATES.setdefault(alive, _State(alive))


def _longest(
    state: _State, text: str, start: int, stop: int, memo: _Memo, fits: Callable[[Any, int], bool]
) -> tuple[int, int] | None:
    """The rule and the end of the longest match that `fits` a candidate's `ahead` and that end.

    `state` is that of the scan at `start`. All scans with one `memo` must have the same `fits`.
    """
    matches, trail, mask = [(start, state)], [], memo.mask
    for at in range(start, stop):
        if not at & mask:
            if (at, state) in memo.outcomes:
                break
            trail.append((at, state))
        state = state.next.get(text[at]) or state.step(text[at])
        if state.accepts:
            matches.append((at + 1, state))
        elif not state.alive:
            break
    rule, end = None, -1
    while matches and rule is None:
        at, state = matches.pop()
        for candidate in state.accepts:
            if fits(candidate.ahead, at):
                rule, end = candidate.rule, at
                break
    if trail and trail[-1][0] > end:
        memo.note((place for place in trail if place[0] > end), False)
    return None if rule is None else (rule, end)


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
        for kind, parts, *_ in expressions:
            own = {kind} & {"label", "param"}
            self.holds.append(own.union(*(self.holds[part] for part in parts)))
        self.modes = []
        for indices, *rest in modes:
            rows = (_Rule(*rules[index]) for index in indices)
            own_rules = [rule._replace(guards=_Guards(*rule.guards)) for rule in rows]
            moves = [rule for rule in own_rules if rule.expression is None]
            looks_back = {
                index for index, it in enumerate(own_rules) if it.guards[:3] != (False, None, None)
            }
            self.modes.append(_Mode(own_rules, *rest, moves, looks_back))
        self._terms: dict[tuple, _Term] = {}
        self._starts: dict[tuple, _State] = {}

    def serves_first_line(self, text: str) -> bool:
        line = text[:4096].lstrip("\ufeff").replace("\r", "\n").partition("\n")[0]
        line_text = _Text(self, line, [], 0, 0, Token.Text, False)
        return any(line_text.holds(guards, (), 0, 0) for guards in self.first_lines)

    def term(self, whole: int, params: tuple, backwards: bool = False) -> _Term:
        """The term of the expression with the index `whole`."""

        def key(index: int) -> tuple:
            return index, params if "param" in self.holds[index] else (), backwards

        known, due = self._terms, [whole]
        while (term := known.get(key(whole))) is None:
            index = due.pop()
            parts = self.expressions[index][1]
            if missing := [part for part in parts if key(part) not in known]:
                due += [index, *missing]
            elif key(index) not in known:
                terms = [known[key(part)] for part in parts]
                known[key(index)] = self._lower(index, terms, params, backwards)
        return term

    def _lower(self, index: int, terms: list[_Term], params: tuple, backwards: bool) -> _Term:
        """The term of an expression whose parts have the `terms`."""
        kind, _, *details = self.expressions[index]
        if kind == "param":
            return _text_term(params[details[0]], details[1], backwards)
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

    def start(self, mode: int, params: tuple) -> _State:
        if (mode, params) not in self._starts:
            self._starts[mode, params] = _state(
                _Candidate(
                    index, self.term(rule.expression, params), self.ahead(rule.guards, params)
                )
                for index, rule in enumerate(self.modes[mode].rules)
                if rule.expression is not None
            )
        return self._starts[mode, params]

    def ahead(self, guards: _Guards, params: tuple) -> _Term | None:
        return None if guards.ahead is None else self.term(guards.ahead, params)

    def groups(self, whole: int, params: tuple, text: str, start: int, end: int) -> list[tuple]:
        """The label, start and end of each group of a match by the POSIX rule, outer ones first."""
        groups, due = [], [(whole, start, end)]
        while due:
            index, start, end = due.pop()
            if "label" in self.holds[index]:
                kind, _, *details = self.expressions[index]
                if kind == "label":
                    groups.append((details[0], start, end))
                due += reversed(list(self._split(index, params, text, start, end)))
        return groups

    def _split(self, index: int, params: tuple, text: str, start: int, end: int) -> Iterator[tuple]:
        """The parts of an expression that make up its match, each with its start and end."""
        kind, parts, *details = self.expressions[index]

        def before(rest: _Term) -> Callable[[int, int], int]:
            """A function that says where a part ends if it takes all that `rest` can spare."""
            lengths = set(_lengths(rest, text, range(end - 1, start - 1, -1)))
            memo = _Memo(end - start)

            def end_of(part: int, at: int) -> int:
                state = _state([_Candidate(0, self.term(part, params), None)])
                return _longest(state, text, at, end, memo, lambda _, it: end - it in lengths)[1]

            return end_of

        if kind == "label":
            yield parts[0], start, end
        elif kind == "alt":
            for part in parts:
                if end - start in _lengths(self.term(part, params), text, range(start, end))[-1:]:
                    yield part, start, end
                    break
        elif kind == "seq":
            # The parts from each one on, backwards.
            rests = [_EMPTY]
            for part in parts[:0:-1]:
                rests.append(_seq(rests[-1], self.term(part, params, True)))
            last = max(place for place, part in enumerate(parts) if "label" in self.holds[part])
            for part in parts[: last + 1]:
                stop = before(rests.pop())(part, start)
                yield part, start, stop
                start = stop
        else:
            (least, most), rest = details, None
            while start < end:
                least, most = max(least - 1, 0), most and most - 1
                later = _repeat(self.term(parts[0], params, True), least, most)
                if later is not rest:
                    rest, end_of_round = later, before(later)
                stop = end_of_round(parts[0], start)
                yield parts[0], start, stop
                start = stop
            if least > 0:
                yield parts[0], end, end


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
        self.token_memo = _Memo(len(text))
        self.guard_memos = {direction: _Memo(len(text)) for direction in (1, -1)}

    @cached_property
    def line_starts(self) -> list[int]:
        return [0, *(at for at, char in enumerate(self.text, 1) if char in _BREAKS)]

    def lex(self, mode: int, params: tuple) -> None:
        self.enter(mode, params, False)
        while self.at < len(self.text):
            top = self.stack[-1]
            own = self.language.modes[top.mode]
            if not (self.first_rule if own.first_wins else self.longest_rule)(top, own):
                self.otherwise(top, own)

    def enter(self, mode: int, params: tuple, by_move: bool) -> None:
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
        state = self.after_first_character(top)
        if not mode.looks_back.isdisjoint(state.rules):
            state = _state(it for it in state.alive if self.may_take(top, mode, it.rule))
        return self.takes_longest(top, mode, state)

    def first_rule(self, top: _Frame, mode: _Mode) -> bool:
        alive = self.after_first_character(top).rules
        for index, rule in enumerate(mode.rules):
            if rule.expression is None and self.moves(top, rule):
                return True
            may_match = index in alive and self.may_take(top, mode, index)
            if may_match and self.takes_longest(top, mode, _state([alive[index]])):
                return True
        return False

    def after_first_character(self, top: _Frame) -> _State:
        char = self.text[self.at]
        return top.start.next.get(char) or top.start.step(char)

    def may_take(self, top: _Frame, mode: _Mode, rule: int) -> bool:
        if rule not in mode.looks_back:
            return True
        return self.may_start(mode.rules[rule].guards, top.params, top.entered_at, self.at)

    def takes_longest(self, top: _Frame, mode: _Mode, state: _State) -> bool:
        """Takes a token, if one goes on from the `state` that follows its first character."""
        text = self.text
        found = _longest(state, text, self.at + 1, len(text), self.token_memo, self.may_end)
        if found:
            self.take(top, mode.rules[found[0]], found[1])
        return bool(found)

    def otherwise(self, top: _Frame, mode: _Mode) -> None:
        verb = mode.otherwise and mode.otherwise[0]
        if verb == "pop" and len(self.stack) > 1:
            self.stack.pop()
        elif verb != "switch" or not self.move(top, [mode.otherwise]):
            self.paint(self.at, self.at + 1, _BLANK if self.is_foreign else None, top.backdrop)
            self.at, self.entered = self.at + 1, []

    def moves(self, top: _Frame, rule: _Rule) -> bool:
        holds = self.holds(rule.guards, top.params, top.entered_at, self.at)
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
        self.act(top, actions, {}, True)
        return changes

    def take(self, top: _Frame, rule: _Rule, end: int) -> None:
        language = self.language
        self.paint(self.at, end, rule.colour, top.backdrop)
        groups = language.groups(rule.expression, top.params, self.text, self.at, end)
        # An argument is the last group with its label.
        spans = {label: (first, last) for label, first, last in groups}
        guests = {}
        for label, first, last in groups:
            colour, guest = language.labels[label]
            if guest:
                guests[label] = guests.get(label) or self.resolve(guest, top, spans)
                blank = self.blank if top.backdrop is None else top.backdrop
                # With no guest to colour it, the text keeps the colour around it.
                if guests[label][0] is not None and self.nesting < _REGIONS:
                    self.region(guests[label], first, last, blank)
            elif colour is not None:
                self.paint(first, last, colour, top.backdrop)
        self.at, self.entered = end, []
        self.act(top, rule.actions, spans, False)
        if rule.embed:
            guest, until, arguments = rule.embed
            guards, params = _Guards(*until), self.arguments(arguments, top, spans)
            places = range(end, len(self.text))
            stops = (at for at in places if self.holds(guards, params, end, at))
            self.at = next(stops, len(self.text))
            self.region(self.resolve(guest, top, spans), end, self.at, self.blank)

    def act(self, top: _Frame, actions: list[tuple], spans: dict, by_move: bool) -> None:
        for verb, mode, arguments in actions:
            if verb == "switch" or (verb == "pop" and len(self.stack) > 1):
                self.stack.pop()
            if verb != "pop":
                self.enter(mode, self.arguments(arguments, top, spans), by_move)

    def arguments(self, arguments: list[tuple], top: _Frame, spans: dict) -> tuple:
        """Each is a text, or for an indent the number of spaces."""
        values = []
        for kind, value in arguments:
            if kind in ("literal", "param"):
                values.append(value if kind == "literal" else top.params[value])
                continue
            start, end = spans.get(value, (0, 0))
            if kind == "text":
                values.append(self.text[start:end])
            else:
                values.append(start - self.line_starts[bisect_right(self.line_starts, start) - 1])
        return tuple(values)

    def resolve(self, guest: tuple, top: _Frame, spans: dict) -> tuple:
        """A guest's mode, which is `None` for an unknown language; its parameters; `is_foreign`."""
        mode, arguments, is_foreign = guest
        params = self.arguments(arguments, top, spans)
        if mode is None:
            tag = params[0]
            mode, params = self.language.guests.get(isinstance(tag, str) and tag.lower()), ()
        return mode, params, is_foreign or self.is_foreign

    def region(self, guest: tuple, start: int, end: int, blank: Any) -> None:
        mode, params, is_foreign = guest
        offset, text, nesting = self.offset + start, self.text[start:end], self.nesting + 1
        if mode is None or nesting > _REGIONS:
            self.colours[offset : offset + len(text)] = [blank] * len(text)
            return
        inner = _Text(self.language, text, self.colours, offset, nesting, blank, is_foreign)
        inner.lex(mode, params)

    def paint(self, start: int, end: int, colour: Any, backdrop: Any) -> None:
        if backdrop is not None and (colour is None or colour is _BLANK):
            colour = backdrop
        if colour is not None:
            colour = self.blank if colour is _BLANK else colour
            self.colours[self.offset + start : self.offset + end] = [colour] * (end - start)

    def holds(self, guards: _Guards, params: tuple, entered_at: int, at: int) -> bool:
        """Whether the guards of a move or a terminator hold at a place."""
        may_start = self.may_start(guards, params, entered_at, at)
        return may_start and self.may_end(self.language.ahead(guards, params), at)

    def may_end(self, ahead: _Term | None, at: int) -> bool:
        return ahead is None or self.reads(ahead, at, 1)

    def may_start(self, guards: _Guards, params: tuple, entered_at: int, at: int) -> bool:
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
        memo, trail, outcome = self.guard_memos[direction], [], None
        while term is not _NOTHING and term is not _EVERYTHING and at != last:
            if not at & memo.mask:
                if (outcome := memo.outcomes.get((at, term))) is not None:
                    break
                trail.append((at, term))
            char = text[at + min(direction, 0)]
            anchored = char in _BREAKS and self.is_at_break(at, direction)
            term = term.next[anchored].get(char) or _derive(term, char, anchored)
            at += direction
        outcome = term.empty[1] if outcome is None else outcome
        if trail:
            memo.note(trail, outcome)
        return outcome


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
