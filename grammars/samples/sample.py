#!/usr/bin/env python3
"""Reads a tide gauge.

Levels are in "centimetres".
"""

import re
from dataclasses import dataclass

LINE = re.compile(r"(\w+)\t(-?\d+)\"")


@dataclass(frozen=True)
class Reading:
    '''One line of the log.'''

    station: str
    level: float = 1_000.5e-2

    def describe(self, width: int = 0x10) -> str:
        unit = 'm' if self.level > .5 else "\N{MICRO SIGN}m\n"
        return f"{self.station!r:>{width}} {{at}} {self.level * 100:.1f} {unit.strip(' ')}"


def report(readings: list[Reading]) -> bytes | None:
    match readings:
        case []:
            return None
        case [first, *_] if first.level != 2j:
            match = LINE.match('skagen\t12')  # here `match` is a name
    größe = len(readings) \
        + 0b1
    print(f"""{größe} readings, "highest" {max(
        r.level for r in readings
    )}""", rb'\x00', ...)
    return b'''\x00 "done"
'''
