"""How the time of `review` grows with the length of a book.

    python benchmarks/review.py [DISPLAYS ...]

The book is made up. Its chapters use the same letters, and have a definition, steps that need it, a condition
and a slip, so that each display has ever more equations before it. Times are by the clock, with warm workers.
"""

import sys
import tempfile
import time
from pathlib import Path

import symrep

CHAPTER = r"""\section{Model K}
The cost is \[ C(T) = \frac{R + K c T^2}{T} \] where $R = a + K b$.
The best interval solves \[ K c T^2 = R. \]
Then \[ C(2T) - C(T) = K c T - \frac{R}{2T} \] and \[ E[(X - K)^2] = E[X^2] - 2 \cdot K E[X] + K^2, \]
which expands to \[ \frac{(a + K b)^2}{a} = a - 2 \cdot K b + \frac{K^2 b^2}{a}. \]
"""


def timed(displays: int) -> tuple[float, dict[str, int]]:
    with tempfile.TemporaryDirectory() as folder:
        book = Path(folder, "book.tex")
        book.write_text("".join(CHAPTER.replace("K", str(k + 3)) for k in range(displays // 5)))
        start = time.perf_counter()
        counts = symrep.review(book).counts
        return time.perf_counter() - start, {status: n for status, n in counts.items() if n}


if __name__ == "__main__":
    timed(20)
    first = None
    for displays in map(int, sys.argv[1:] or (125, 250, 500, 1000)):
        seconds, counts = timed(displays)
        first = first or seconds / displays
        print(
            f"{displays:5} displays {seconds:6.1f} s, each {seconds / displays / first:.2f} of the first",
            counts,
        )
