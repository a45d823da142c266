"""Compiles Fortran before and after `spinegg optimize`, and compares what it prints. Needs gfortran.

    python3 tests/compiled.py [--count N]

It takes the samples in tests/samples/fortran, and N generated routines.
"""

import argparse
import random
import subprocess
import sys
import tempfile
from pathlib import Path

SAMPLES = Path(__file__).resolve().parent / "samples/fortran"
HEAD = """subroutine sample(j1, j2, j3, j4, j5, j6, za, zb, s, out)
  implicit none
  integer :: j1, j2, j3, j4, j5, j6, k, n
  complex(8) :: za(6,6), zb(6,6), out(12), x, zab2, counted
  real(8) :: s(6,6), r, total
  common /count/ total
  zab2(j1,j2,j3,j4) = za(j1,j2)*zb(j2,j4) + za(j1,j3)*zb(j3,j4)
  x = 1; r = 2; k = j1; n = 3; total = 1
"""
TAIL = """end subroutine
complex(8) function counted(r)
  real(8) :: r, total
  common /count/ total
  total = total + 1
  r = r + 1
  counted = cmplx(r, total, 8)
end function
"""


def bracket(rng):
    legs = [f"j{leg}" for leg in rng.sample(range(1, 7), 4)]
    return rng.choice(["za({},{})", "zb({},{})", "s({},{})", "zab2({},{},{},{})"]).format(*legs)


def expression(rng, depth):
    def factor():
        if depth and rng.random() < 0.25:
            return rng.choice(["({})", "conjg(x + {})", "dble({})", "({})**2"]).format(expression(rng, depth - 1))
        return bracket(rng) if rng.random() < 0.6 else rng.choice(["x", "r", "n", "total", "za(k,j2)", "2", "0.3", "1.5d0", "(0d0,1d0)"])

    def term():
        divisors = [rng.choice([bracket(rng), "n", "2"]) for _ in range(rng.randrange(3))]
        return "/".join(["*".join(factor() for _ in range(rng.randint(1, 3))), *divisors])

    return "".join(rng.choice("+-") + term() for _ in range(rng.randint(1, 3)))


def routine(rng):
    others = ["k = j2", "k = j3", "n = n + 1", "x = counted(r)/za(j1,j2)/za(j3,j4)", "if (j1 > 2) x = x + 1", "x = {}", "r = {}"]
    lines = []
    for at in range(1, 13):
        lines += [rng.choice(others).format(expression(rng, 0)), f"out({at}) = {expression(rng, 2)}"]
    return HEAD + "".join(f"  {line}\n" for line in lines) + TAIL


def values(source, folder):
    flags = ["-O1", "-ffree-line-length-none", "-fcheck=bounds", "-finit-real=snan", f"-I{SAMPLES}"]
    subprocess.run(["gfortran", *flags, source, SAMPLES / "driver.f90", "-o", "run"], cwd=folder, check=True, capture_output=True)
    lines = subprocess.run([folder / "run"], check=True, capture_output=True, text=True).stdout.splitlines()
    return [complex(*map(float, line.split())) for line in lines]


def check(source, flags, folder):
    new = folder / f"new{source.suffix}"
    subprocess.run(["spinegg", "optimize", "-q", source, "-o", new, *flags], check=True)
    assert new.read_bytes() != source.read_bytes(), "nothing was improved"
    for at, (old, own) in enumerate(zip(values(source, folder), values(new, folder), strict=True)):
        if not abs(old - own) <= 1e-9 * abs(old) + 1e-11:
            sys.exit(f"out({at % 12 + 1}) was {old} and is {own}\n{source.read_text()}\n{new.read_text()}")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=20)
    count = parser.parse_args().count
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for flags in ([], ["--assume-massless"]):
            for sample in ("amplitude.f", "effects.f90", "implicit.f"):
                check(SAMPLES / sample, flags, folder)
        for seed in range(count):
            (folder / "old.f90").write_text(routine(random.Random(seed)))
            check(folder / "old.f90", ["--effort", "0", *["--assume-massless"] * (seed % 2)], folder)
    print(f"the samples and {count} generated routines print the same before and after")


if __name__ == "__main__":
    main()
