"""Times the C of `spinegg code` for u u~ > e+ e- g g beside MCFM's routines, and gives the share of the core's peak for some processes.

    python3 benches/code.py MCFM/src

Needs a release build, NumPy, cc and gfortran. Both sides have the same flags and points, and their values are compared first.
"""

import ctypes
import os
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy

SPINEGG = os.environ.get("SPINEGG", str(Path(__file__).resolve().parent.parent / "target/release/spinegg"))
FLAGS = ["-O3", "-ffast-math", "-march=native", "-fPIC"]
POINTS = 1024
MCFM = ["Mods/types_mod.f", "Need/spinoru.f", "Need/dot.f", "W2jet/subqcd.f", "Z2jet/z2jetsq.f"]

# MCFM's squares for each hand of the quark and of the lepton, with the couplings that make them |M|².
PEER = """
subroutine peer(count, momenta, values, results) bind(c)
  integer(8), value :: count
  real(8) :: momenta(0:3, 6, count), values(6), results(count), p(14, 4), squares(2, 2), s, quark(2), lepton(2)
  complex(8) :: za(14, 14), zb(14, 14), propagator, coupling
  real(8), external :: dot
  associate(mass => values(1), width => values(2), cw => values(3), ee => values(4), gs => values(5), sw => values(6))
    quark = [0.5d0 - 2*sw**2/3, -2*sw**2/3]/(sw*cw)
    lepton = [sw**2 - 0.5d0, sw**2]/(sw*cw)
    do k = 1, count
      do i = 1, 6
        p(i, :) = merge(-1, 1, i < 3)*cshift(momenta(:, i, k), 1)
      end do
      call spinoru(6, p, za, zb)
      call z2jetsq(1, 2, 4, 3, 5, 6, za, zb, squares)
      s = 2*dot(p, 3, 4)
      propagator = s/cmplx(s - mass**2, mass*width, 8)
      results(k) = 0
      do i = 1, 2
        do j = 1, 2
          coupling = quark(i)*lepton(j)*propagator - 2d0/3
          results(k) = results(k) + squares(i, j)*(coupling%re**2 + coupling%im**2)
        end do
      end do
      results(k) = results(k)*(ee*gs)**4/12
    end do
  end associate
end subroutine
"""

# Twelve chains of multiplications and additions on the widest registers, with no loads.
PEAK = """
#ifdef __AVX512F__
typedef double vector __attribute__((vector_size(64)));
#else
typedef double vector __attribute__((vector_size(32)));
#endif
long peak(double *x)
{
    vector sums[12], zero = {0};
    for (int i = 0; i < 12; i++) sums[i] = zero + x[i];
    for (int round = 0; round < 100000; round++)
        for (int i = 0; i < 12; i++) sums[i] = sums[i] * x[0] + x[1];
    for (int i = 0; i < 12; i++) __builtin_memcpy(x + 16 + 8 * i, sums + i, sizeof zero);
    return 100000L * 12 * 2 * (sizeof zero / 8);
}
"""


def library(folder: Path, name: str, text: str, more: list[str]) -> ctypes.CDLL:
    compiler = "gfortran" if name.endswith(".f90") else "cc"
    (folder / name).write_text(text)
    subprocess.run([compiler, *FLAGS, "-shared", name, *more, "-o", name + ".so"], cwd=folder, check=True)
    return ctypes.CDLL(str(folder / (name + ".so")))


def phase_space(outgoing: int) -> Any:
    """Massless momenta by RAMBO (Kleiss, Stirling and Ellis), after two beams of 250 GeV."""
    space = numpy.random.default_rng(1).normal(size=(POINTS, outgoing, 3))
    energy = numpy.linalg.norm(space, axis=-1, keepdims=True)
    total, total_energy = space.sum(axis=1, keepdims=True), energy.sum(axis=1, keepdims=True)
    mass = numpy.sqrt(total_energy**2 - (total**2).sum(axis=-1, keepdims=True))
    at_rest = (total_energy * energy - (total * space).sum(axis=-1, keepdims=True)) / mass
    final = numpy.concatenate([at_rest, space - total * (energy + at_rest) / (total_energy + mass)], axis=-1) * 500 / mass
    beams = numpy.broadcast_to([[250.0, 0, 0, 250], [250, 0, 0, -250]], (POINTS, 2, 4))
    return numpy.ascontiguousarray(numpy.concatenate([beams, final], axis=1))


def seconds(work: Callable[[], object]) -> float:
    """The quickest of many runs."""
    times = []
    for _ in range(200):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def timed(function: Any, points: Any, *parameters: Any) -> tuple[float, Any]:
    """The seconds for a point, and the values. There is room for the errors of the second entry point."""
    results, errors = numpy.zeros(POINTS), numpy.zeros(POINTS)
    arguments = [ctypes.c_size_t(POINTS), *(ctypes.c_void_p(array.ctypes.data) for array in [points, *parameters, results, errors])]
    return seconds(lambda: function(*arguments)) / POINTS, results


def main(source: Path, folder: Path) -> None:
    peak, numbers = library(folder, "peak.c", PEAK, []).peak, (ctypes.c_double * 128)(0.5, 0.25)
    peak.restype = ctypes.c_long
    flops = peak(numbers) / seconds(lambda: peak(numbers))
    print(f"peak: {flops / 1e9:.0f} operations a nanosecond")
    for number, process in enumerate(["u u~ > g g", "g g > g g g", "g g > u u~ g g", "g g > g g g g", "u u~ > e+ e- g g"]):
        text = subprocess.run([SPINEGG, "code", "--process", process], capture_output=True, text=True, check=True).stdout
        code, points = library(folder, f"m2_{number}.c", text, ["-lm"]), phase_space(len(process.split()) - 3)
        values = numpy.array([float(value) for value in re.findall(r"(?m)^//   \d+: \w+ = (\S+)$", text)])
        (ours, results), (checked, _) = (timed(function, points, values) for function in [code.m2, code.m2_checked])
        share = int(text.split()[4]) / ours / flops
        print(f"{process}: {text.split()[4]} operations, {ours * 1e9:.1f} ns, {share:.0%} of the peak; checked: {checked / ours:.1f} times as long")
    peer = library(folder, "peer.f90", PEER, ["-cpp", "-fopenmp", f"-I{source / 'Inc'}", *(str(source / name) for name in MCFM)])
    theirs, expected = timed(peer.peer, points, values)
    numpy.testing.assert_allclose(results, expected, rtol=1e-7)
    print(f"MCFM: {theirs * 1e9:.0f} ns for the same values, {theirs / ours:.1f} times as long")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(sys.argv[1]).resolve(), Path(scratch))
