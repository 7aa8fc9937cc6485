"""The figures of the catalogue's codes, as their papers give them."""

ALIASES = {"gross": "bb144", "two-gross": "bb288"}

_PAPER = "arXiv:2308.07915"

# name: l, m, A, B, distance as published, whether that is only an upper bound, source
PUBLISHED = {
    "bb18": (3, 3, "x + 1 + y^2", "y + 1 + x^2", 4, False, "arXiv:2505.09684"),
    "bb72": (6, 6, "x^3 + y + y^2", "y^3 + x + x^2", 6, False, _PAPER),
    "bb90": (15, 3, "x^9 + y + y^2", "1 + x^2 + x^7", 10, False, _PAPER),
    "bb108": (9, 6, "x^3 + y + y^2", "y^3 + x + x^2", 10, False, _PAPER),
    "bb144": (12, 6, "x^3 + y + y^2", "y^3 + x + x^2", 12, False, _PAPER),
    "bb288": (12, 12, "x^3 + y^2 + y^7", "y^3 + x + x^2", 18, False, _PAPER),
    "bb360": (30, 6, "x^9 + y + y^2", "y^3 + x^25 + x^26", 24, True, _PAPER),
    "bb432": (18, 12, "x + y^11 + y^3", "y^2 + x^15 + x", 22, True, _PAPER),
    "bb756": (21, 18, "x^3 + y^10 + y^17", "y^5 + x^3 + x^19", 34, True, _PAPER),
    "bb784": (28, 14, "x^26 + y^6 + y^8", "y^7 + x^9 + x^20", 24, True, _PAPER),
}
