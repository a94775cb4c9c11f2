"""ICES statistical rectangles: half a degree of latitude by one of longitude."""

import re

import shapely

_LETTERS = "ABCDEFGHJKLM"


def rectangle(code: str) -> shapely.Polygon:
    """The outline of a rectangle such as `39G5`, in degrees of longitude and latitude."""
    match = re.fullmatch(r"(0[1-9]|[1-9]\d)(A[0-3]|[B-HJ-L]\d|M[0-8])", code.strip().upper())
    if not match:
        raise ValueError(f"{code!r} is not an ICES rectangle; a code looks like '39G5'")
    south = 36 + (int(match[1]) - 1) / 2
    letter, digit = match[2][0], match[2][1]
    west = (-44 if letter == "A" else -50 + 10 * _LETTERS.index(letter)) + int(digit)
    return shapely.box(west, south, west + 1, south + 0.5)


def code_of(longitude: float, latitude: float) -> str:
    """That of the rectangle in which a position lies."""
    if not (-44 <= longitude < 69 and 36 <= latitude < 85.5):
        raise ValueError(
            "ICES rectangles reach only from 44 W to 69 E, and from 36 N to 85.5 N; give degrees"
        )
    letter, digit = divmod(int(longitude + 50), 10) if longitude >= -40 else (0, int(longitude + 44))
    return f"{int(2 * (latitude - 36)) + 1:02}{_LETTERS[letter]}{digit}"
