"""Times `spinegg batch --threads 1` beside `sympy.factor`, and counts operations beside FORM's `Format O3`.

    python3 benches/rivals.py CASES.jsonl:100 [MORE.jsonl:27 ...]

Takes that many evenly spaced records of each batch file, which must be in plain brackets and FORM notation.
Needs a release build, SymPy and `form`.
"""

import json
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import sympy

SPINEGG = str(Path(__file__).resolve().parent.parent / "target/release/spinegg")
# The quickest of so many runs counts, on both sides.
RUNS = 3


def run(command: list[str], text: str) -> str:
    with tempfile.TemporaryDirectory() as folder:
        return subprocess.run(command, input=text, cwd=folder, text=True, capture_output=True, check=True).stdout


def in_symbols(text: str) -> str:
    return re.sub(r"Sp(.)2\((\w+),(\w+)\)", r"\1\2\3", text)


def sympy_seconds(texts: list[str]) -> float:
    """Its cache is empty at the start, as in a fresh process, and serves all the texts."""
    sympy.core.cache.clear_cache()
    expressions = [sympy.sympify(in_symbols(text)) for text in texts]
    started = time.perf_counter()
    for expression in expressions:
        sympy.factor(expression)
    return time.perf_counter() - started


def form_operations(text: str) -> int:
    """FORM optimises polynomials, so it gets the numerator; the denominator adds one operation a factor."""
    above, below = sympy.fraction(sympy.together(sympy.sympify(in_symbols(text))))
    names = ",".join(sorted(map(str, above.free_symbols))) or "x"
    printed = run(["form", "-q", "-"], f"Symbols {names};\nFormat O3,stats=on;\nLocal F = {above};\nPrint;\n.end\n".replace("**", "^"))
    counts = re.findall(r"optimized .*: (\d+)", printed)
    return int(int(counts[0] if counts else 0) + (below != 1) * len(sympy.Mul.make_args(below)))


def sample(argument: str) -> list[str]:
    path, count = argument.rsplit(":", 1)
    lines = Path(path).read_text().splitlines()
    return lines[:: max(1, len(lines) // int(count))][: int(count)]


def spinegg_seconds(lines: list[str]) -> float:
    started = time.perf_counter()
    run([SPINEGG, "batch", "-", "--threads", "1"], "\n".join(lines))
    return time.perf_counter() - started


def race(name: str, lines: list[str], theirs: float) -> None:
    ours = min(spinegg_seconds(lines) for _ in range(RUNS))
    print(f"{name}: spinegg {ours:.3f} s, sympy.factor {theirs:.2f} s: {theirs / ours:.0f} times as fast", flush=True)


def main() -> None:
    together: list[str] = []
    their_total = 0.0
    for argument in sys.argv[1:]:
        lines = sample(argument)
        records = [json.loads(line) for line in lines]
        theirs = min(sympy_seconds([record["input"] for record in records]) for _ in range(RUNS))
        race(Path(argument).stem, lines, theirs)
        together += lines
        their_total += theirs
        code = run([SPINEGG, "batch", "-", "--to", "c"], "\n".join(json.dumps(record | {"cost": "ops"}) for record in records))
        operations = sum(map(int, re.findall(r"(\d+) operation", code)))
        print(f"  operations: spinegg {operations}, FORM O3 {sum(form_operations(record['input']) for record in records)}", flush=True)
    race("together", together, their_total)


if __name__ == "__main__":
    main()
