"""Third-order AmbiX to 24 loudspeakers, from file to file. Usage: render.py PROGRAM"""

import json
import sys
import tempfile
from pathlib import Path

import numpy as np
from common import RATE_HZ, median_run, run, write_wav

LOUDSPEAKERS = 24


def ambix(program: str, folder: Path, duration_s: int) -> str:
    mono, field = folder / "mono.wav", folder / "ambix.wav"
    write_wav(mono, np.random.default_rng(1).uniform(-0.1, 0.1, duration_s * RATE_HZ))
    flags = ["--from", "mono", "--to", "ambix", "--order", "3", "--yaw", "20", "--pitch", "10"]
    run([program, "convert", str(mono), *flags, "--out", str(field)], folder / "log", 1)
    return str(field)


def dome(folder: Path) -> None:
    """A survey of three rings of eight, each loudspeaker with a delay and ten filters."""
    lines = [
        "room: {length: 8, width: 8, height: 5}",
        "listener: {from_front: 4, from_left: 4, height: 1.5}",
        "loudspeakers:",
    ]
    filters = [{"type": "peak", "freq_hz": 40 * 1.7**n, "gain_db": -3, "q": 4} for n in range(10)]
    corrections = []
    for n in range(LOUDSPEAKERS):
        place = f"azimuth: {n % 8 * 45}, elevation: {n // 8 * 35 - 25}, distance: 2"
        lines.append(f"  - {{name: S{n}, output: {n + 1}, {place}}}")
        trims = {"gain_db": -1, "delay_ms": 0.11 * n, "inverted": False}
        corrections.append({"name": f"S{n}", "filters": filters, **trims})
    (folder / "room.yaml").write_text("\n".join(lines))
    (folder / "eq").mkdir()
    (folder / "eq/eq.json").write_text(json.dumps({"aligned": True, "loudspeakers": corrections}))


def main(program: str) -> None:
    print(
        f"Third order to {LOUDSPEAKERS} loudspeakers at 48 kHz, from file to file, on two threads"
    )
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        dome(folder)
        for duration_s, case, flags in [
            (6, "ideal loudspeakers", ["--calibration", "none"]),
            (60, "ideal loudspeakers", ["--calibration", "none"]),
            (60, "dual band, near field", ["--calibration", "none", "--dual-band", "--near-field"]),
            (60, "delays and ten filters each", []),
        ]:
            field, out = ambix(program, folder, duration_s), str(folder / "feeds.wav")
            command = [program, "render", field, "--layout", name, "--out", out, *flags]
            it = median_run([run(command, folder / "log", 2) for _ in range(3)])
            print(
                f"  {duration_s} s, {case}: {duration_s / it.wall_s:.0f} times real time"
                f" ({it.wall_s:.2f} s, {it.cpu_s:.2f} s of CPU), {it.peak_mb:.0f} MB of memory"
            )


if __name__ == "__main__":
    main(sys.argv[1])
