"""LDPC codes: regular ones of our own construction, or a matrix from a file."""

from pathlib import Path

from ..bindings import LdpcCode, Random
from ..errors import InputError, blaming
from .crc import CrcSpec, crc_from
from .matrix_file import read_matrix

# Elimination on a random matrix takes cubic time, about a minute at this length.
MAX_REGULAR_LENGTH = 32768
_FRUITLESS_SWAPS = 20_000
_SWAPS_AN_EDGE = 50


def ldpc_code(
    matrix: str | Path = "regular",
    n: int | None = None,
    k: int | None = None,
    crc: CrcSpec = None,
    column_weight: int = 3,
    seed: int = 1,
) -> LdpcCode:
    """Constructs an LDPC code or reads one from a file, and returns it as an LdpcCode.

    Args:
        matrix (default "regular"): "regular" for this module's construction, "gallager" for
            Gallager's, or the path of a file: an alist, rows of bits or a base matrix of shifts.
        n (default None): The length in bits. None means 2048, or 2016 for "gallager", or the
            file's. With a file it is only checked, unless it has to set a lifting size that the
            file does not give.
        k (default None): The information bits, the CRC not counted. None means a rate of about 1/2,
            or the file's. With a file it is only checked.
        crc (default None): A name such as "crc16-ccitt", "crc24c" or "crc32", a polynomial with its
            leading term such as 0x11021, a Crc, or None for no CRC.
        column_weight (default 3): The checks on each bit of a constructed matrix.
        seed (default 1): It picks the constructed matrix, which is the same on every machine.
    """
    check = crc_from(crc)
    if matrix == "regular":
        n = 2048 if n is None else n
        rows = n // 2 if k is None else n - k - check.width
        # With an even column weight the rows add up to zero, so one of them is redundant.
        rows += k is not None and column_weight % 2 == 0
        code = LdpcCode(n, regular_checks(n, rows, column_weight, seed), check)
    elif matrix == "gallager":
        n = 2016 if n is None else n
        # Every band of rows adds up to all ones, so all bands but one have a redundant row.
        rows = n // 2 if k is None else n - k - check.width + column_weight - 1
        code = LdpcCode(n, gallager_checks(n, rows, column_weight, seed), check)
    else:
        length, checks = read_matrix(Path(matrix), n)
        with blaming(f"matrix {matrix}"):
            code = LdpcCode(length, checks, check)
    for name, asked, actual in (("n", n, code.n), ("k", k, code.k)):
        if asked not in (None, actual):
            raise InputError(
                f"{name} is {asked}, but matrix {matrix} gives {actual}; leave {name} out"
            )
    return code


def regular_checks(n: int, rows: int, column_weight: int, seed: int) -> list[list[int]]:
    """A random matrix with no 4-cycles, whose row weights differ by one at most.

    Edges start in random order, and swap rows until no two columns share more than one.
    """
    if not 2 <= n <= MAX_REGULAR_LENGTH:
        raise InputError(f"a regular code's n must be from 2 to {MAX_REGULAR_LENGTH}, not {n}")
    if not 2 <= column_weight <= rows < n:
        raise InputError(
            f"a code of {n} bits cannot have {rows} checks of column weight {column_weight}"
        )
    impossible = InputError(
        f"found no matrix of {rows} x {n} and column weight {column_weight} without 4-cycles; "
        "use a longer code, a lower rate or a lower weight"
    )
    if n * column_weight * (column_weight - 1) > rows * (rows - 1):
        raise impossible
    random = Random(seed)
    graph = _Graph(
        [edge % rows for edge in random.permutation(n * column_weight)], rows, column_weight
    )
    failures = 0
    for edge in range(n * column_weight):
        while graph.is_bad(edge):
            if not graph.try_swap(edge, random.next() % (n * column_weight)):
                failures += 1
                if failures > _FRUITLESS_SWAPS + 4 * n:
                    raise impossible
    return [sorted(columns) for columns in graph.columns_of]


def gallager_checks(n: int, rows: int, column_weight: int, seed: int) -> list[list[int]]:
    """Bands of rows that each cover every column once: the first in order, the rest shuffled.

    Swaps within a band then remove 4-cycles, as far as they can.
    """
    band = rows // max(column_weight, 1)
    if (
        not (2 <= column_weight <= rows < n <= MAX_REGULAR_LENGTH)
        or rows % column_weight
        or n % band
    ):
        raise InputError(
            f"Gallager's construction cannot give {n} bits with {rows} checks: the checks must "
            f"make {column_weight} bands whose size divides the length, as for (912, 458) or "
            f"(255, 206), and the length is at most {MAX_REGULAR_LENGTH}"
        )
    random = Random(seed)
    orders = [list(range(n)), *(random.permutation(n) for _ in range(column_weight - 1))]
    row_of = [
        i * band + order[column] * band // n
        for column in range(n)
        for i, order in enumerate(orders)
    ]
    graph = _Graph(row_of, rows, column_weight)
    for edge in range(n * column_weight):
        for _ in range(_SWAPS_AN_EDGE if edge % column_weight else 0):
            if not graph.is_bad(edge):
                break
            graph.try_swap(edge, random.next() % n * column_weight + edge % column_weight)
    return [sorted(columns) for columns in graph.columns_of]


class _Graph:
    """Edge e joins column e // weight to a row."""

    def __init__(self, row_of: list[int], rows: int, weight: int) -> None:
        self.row_of = row_of
        self.weight = weight
        self.columns_of: list[list[int]] = [[] for _ in range(rows)]
        for edge, row in enumerate(row_of):
            self.columns_of[row].append(edge // weight)

    def is_bad(self, edge: int) -> bool:
        """The edge is doubled, or lies on a 4-cycle."""
        column, row = edge // self.weight, self.row_of[edge]
        neighbours = set(self.columns_of[row]) - {column}
        return any(
            self.row_of[other] == row
            or not neighbours.isdisjoint(self.columns_of[self.row_of[other]])
            for other in range(column * self.weight, (column + 1) * self.weight)
            if other != edge
        )

    def try_swap(self, first: int, second: int) -> bool:
        """Swap the rows of two edges, unless that leaves either one bad."""
        self._swap(first, second)
        if bad := self.is_bad(first) or self.is_bad(second):
            self._swap(first, second)
        return not bad

    def _swap(self, first: int, second: int) -> None:
        for edge, row in ((first, self.row_of[second]), (second, self.row_of[first])):
            self.columns_of[self.row_of[edge]].remove(edge // self.weight)
            self.columns_of[row].append(edge // self.weight)
            self.row_of[edge] = row
