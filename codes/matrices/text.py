"""A check matrix as text: Matrix Market, MacKay's alist, or rows of 0 and 1."""

import re
from contextlib import suppress

import numpy as np

from bbforge.codes.matrices.checks import MAX_CHECKS, MAX_ONES, CheckMatrix, require_shape
from bbforge.support.arrays import Floats, Ints
from bbforge.support.errors import InputError, quoted
from bbforge.support.limits import at_most

_SEPARATORS = str.maketrans(",;[]\"'|", " " * 7)
_WORD = re.compile(r"[^\W\d_]{2}|[^\W\d_eE]")
_ENTRY = re.compile(r"[01](?:\.0*+)?(?:e\+0++)?")
_COMMENT = re.compile(r"%|#(?!N/A|[A-Z/0]++[!?])")  # but not a spreadsheet's error
_MOST_TITLES = 3

Line = tuple[int, str]


def parse_matrix(text: str, where: str) -> CheckMatrix:
    """The content says which of the three it is."""
    text = (
        re.sub(r"\]\s*+,?\s*+\[", "]\n[", re.sub(r"(?<=[\d.,]) *+\n *+(?=\d)", " ", text))
        if _is_nested(text)
        else text
    )
    at_most(f"lines in {where}", text.count("\n"), 2 * MAX_ONES, "Is it the right file?")
    cleaned = (
        _COMMENT.split(line, maxsplit=1)[0].translate(_SEPARATORS).strip() for line in text.split("\n")
    )
    lines = [(number, line) for number, line in enumerate(cleaned, 1) if line]
    if banner := re.search(r"(?im)^\W*?%%MatrixMarket(.*)", text[:1000]):
        return _matrix_market(banner[1].lower().translate(_SEPARATORS).split(), _untitled(lines), where)
    if not (lines := _untitled(lines)):
        raise InputError(f"{where} holds no matrix. Give a row of 0 and 1 for each check.")
    lengths = [len(line.split()) for _, line in lines[:3]]
    if where.lower().endswith(".alist") or (lengths[:2] == [2, 2] and lengths[-1] > 2):
        return _alist([_whole(line, where) for line in lines], where)
    if gap := re.search(r"(?m)^[^#%\n]*?\d[,;] *+[,;][,; ]*+\d", text):
        number = text.count("\n", 0, gap.end()) + 1
        raise InputError(f"Line {number} of {where} has an empty cell. Write 0 or 1 there.")
    return _dense(lines, where)


def _is_nested(text: str) -> bool:
    """As JSON and NumPy print a matrix, where a row may take several lines or share one."""
    return re.match(r"\s*+\[\s*+\[", text) is not None


def _untitled(lines: list[Line]) -> list[Line]:
    titles = 0
    while titles < min(len(lines), _MOST_TITLES) and _is_title(lines[titles][1]):
        titles += 1
    return lines[titles:]


def _is_title(line: str) -> bool:
    """A first row with one spoilt entry is none, or its check would be lost in silence."""
    words = line.split()
    entries, digits = sum(map(bool, map(_ENTRY.fullmatch, words))), line.count("0") + line.count("1")
    return bool(_WORD.match(line)) and 2 * entries <= len(words) and 2 * digits <= len("".join(words))


def _numbers(line: Line, where: str) -> Floats:
    with suppress(ValueError):
        return np.array(line[1].split(), dtype=np.float64)
    raise InputError(f"Line {line[0]} of {where} is {quoted(line[1], 40)}. Only numbers belong there.")


def _whole(line: Line, where: str) -> Ints:
    return _integers(_numbers(line, where), f"Line {line[0]} of {where}")


def _integers(numbers: Floats, where: str) -> Ints:
    if not ((numbers >= 0) & (numbers < 1e15) & (numbers == np.round(numbers))).all():
        raise InputError(f"{where} has a size or an index that is no whole number from 0 up. Correct it.")
    return numbers.astype(np.int64)


def _dense(lines: list[Line], where: str) -> CheckMatrix:
    at_most(f"rows in {where}", len(lines), MAX_CHECKS, "Use a smaller code.")
    rows, width = [], None
    for number, line in lines:
        row = _numbers((number, line if line.strip("01") else " ".join(line)), where)
        if len(row) != (width := width or len(row)):
            raise InputError(
                f"Line {number} of {where} has {len(row):,} entries, and line {lines[0][0]} has {width:,}. "
                "Give a 0 or 1 for each data qubit. Lists of supports go in a JSON spec."
            )
        rows.append((np.flatnonzero(row), row[row != 0]))
    columns, values = map(np.concatenate, zip(*rows, strict=True))
    numbers = np.arange(len(rows)).repeat([len(ones) for ones, _ in rows])
    return CheckMatrix.of_entries((len(rows), width or 0), numbers, columns, values, where)


def _matrix_market(words: list[str], lines: list[Line], where: str) -> CheckMatrix:
    _, layout, field, symmetry = [*words, "", "", "", ""][:4]
    is_sparse = layout == "coordinate"
    if field not in ("pattern", "integer", "unsigned-integer", "real") or (
        (layout, symmetry)
        not in (("coordinate", "general"), ("coordinate", "symmetric"), ("array", "general"))
    ):
        raise InputError(
            f"{where} is Matrix Market of the kind {quoted(' '.join(words))}. Write hx and hz each as a "
            "'matrix coordinate integer general'."
        )
    if not lines or len(sizes := _whole(lines[0], where).tolist()) != 2 + is_sparse:
        raise InputError(f"{where} lacks its line of sizes: rows, columns{', entries' * is_sparse}. Add it.")
    shape = sizes[0], sizes[1]
    require_shape(shape, where)
    count, each = (sizes[2], 2 + (field != "pattern")) if is_sparse else (shape[0] * shape[1], 1)
    if len(lines) - 1 != count:
        raise InputError(f"{where} has {len(lines) - 1:,} entries and states {count:,}. Is it whole?")
    table = np.zeros((count, each))
    for entry, line in zip(table, lines[1:], strict=True):
        if len(numbers := _numbers(line, where)) != each:
            raise InputError(f"Line {line[0]} of {where} has {len(numbers)} numbers, not {each}. Correct it.")
        entry[:] = numbers
    if not is_sparse:
        return CheckMatrix.of_array(table.reshape(shape, order="F"), where)
    if symmetry == "symmetric":
        table = np.vstack([table, table[table[:, 0] != table[:, 1]][:, [1, 0, 2][:each]]])
    rows, columns = _integers(table[:, :2], where).T - 1
    return CheckMatrix.of_entries(
        shape, rows, columns, table[:, 2] if each == 3 else np.ones(len(rows)), where
    )


def _alist(lines: list[Ints], where: str) -> CheckMatrix:
    """Sizes, greatest weights, each column's and row's weight, and then their entries. Zeros are padding."""
    wrong = InputError(f"The sizes, weights and lists of the alist {where} do not agree. Is it whole?")
    if len(lines) < 4 or lines[0].tolist() != [len(lines[2]), len(lines[3])]:
        raise wrong
    weights, entries = np.concatenate(lines[2:4]), np.concatenate([lines[0][:0], *lines[4:]])
    entries, (width, height) = entries[entries > 0] - 1, lines[0].tolist()
    if weights.max() > len(entries) or not len(entries) == weights.sum() == 2 * lines[2].sum():
        raise wrong
    owners = np.append(np.arange(width), np.arange(height)).repeat(weights)
    (column_of, row_of), (rows, columns) = np.split(owners, 2), np.split(entries, 2)
    by_column, by_row = (
        CheckMatrix.of_entries((height, width), down, across, np.ones(len(rows)), where)
        for down, across in ((rows, column_of), (row_of, columns))
    )
    if not np.array_equal(by_column.supports, by_row.supports):
        raise wrong
    return by_row
