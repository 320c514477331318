"""Times the design of a correction for 24 loudspeakers at six seats, and checks that it repeats.

Usage: eq.py PATH_TO_ROOMAUDIT
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from audit import room_response
from common import RATE_HZ, Samples, median_run, run, write_wav

SEATS = 6


def coloured(response: Samples, random: np.random.Generator, peaks: int, size_db: float) -> Samples:
    """`response` with minimum-phase peaks and dips, so that every loudspeaker needs filters."""
    s = 1j * np.fft.rfftfreq(len(response), 1 / RATE_HZ)
    spectrum = np.fft.rfft(response)
    for _ in range(peaks):
        x = s / 10 ** random.uniform(1.7, 4.1)
        gain, q = 10 ** (random.uniform(-size_db, size_db) / 40), random.uniform(1.5, 5)
        spectrum *= (x * x + x * gain / q + 1) / (x * x + x / gain / q + 1)
    return np.asarray(np.fft.irfft(spectrum), dtype=np.float64) / 4


def write_survey(program: str, folder: Path) -> None:
    """Each loudspeaker has faults of its own, and each seat adds smaller ones."""
    random = np.random.default_rng(0)
    made = subprocess.check_output([program, "init", str(folder), "--layout", "ring-24", "--json"])
    lines = ["", "imports:"]
    for loudspeaker in json.loads(made)["loudspeakers"]:
        own = coloured(room_response(random), random, 14, 9)
        for seat in ["reference", *(f"seat-{number + 1}" for number in range(1, SEATS))]:
            file = f"{len(lines)}.wav"
            write_wav(folder / file, coloured(own, random, 6, 4))
            lines.append(
                f"  - {{kind: response, loudspeaker: '{loudspeaker}', position: {seat},"
                f" file: {file}, synchronous: true}}"
            )
    with (folder / "room.yaml").open("a") as room:
        room.write("\n".join(lines) + "\n")


def main(program: str) -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_survey(program, folder)
        runs, designs = [], set()
        for threads in (2, 2, 2, 1):
            runs.append(run([program, "eq", name], folder / "out", threads))
            designs.add((folder / "eq/eq.json").read_text())
    if len(designs) != 1:
        sys.exit("the design differs between runs")
    counts = [len(it["filters"]) for it in json.loads(designs.pop())["loudspeakers"]]
    it = median_run(runs[:3])
    print("A correction with its predicted verdicts and every preset, on two threads")
    print(
        f"  {len(counts)} loudspeakers at {SEATS} seats, {sum(counts)} filters: {it.wall_s:.2f} s"
        f" ({it.cpu_s:.2f} s of CPU), {it.peak_mb:.0f} MB of memory; the same on every run"
    )


if __name__ == "__main__":
    main(sys.argv[1])
