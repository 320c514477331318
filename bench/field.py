"""Times the sound field of seven loudspeakers over 4 by 6 m, in steps of 1 cm.

Usage: field.py PATH_TO_ROOMAUDIT
"""

import math
import sys
import tempfile
from pathlib import Path

from common import median_run, run

# The ring of a published study and its source, as (left, front) in metres.
LEFT_HALF = [(1.17, 0.93), (1.46, -0.33), (0.65, -1.35)]
RING = [(0.0, 1.5), *LEFT_HALF, *((-left, front) for left, front in LEFT_HALF)]
SOURCE = (0.38, 1.45)


def polar(point: tuple[float, float]) -> tuple[float, float]:
    """The azimuth in degrees and the distance."""
    return math.degrees(math.atan2(*point)), math.hypot(*point)


def room_file() -> str:
    lines = [
        "room: {length: 6, width: 4, height: 3}",
        "listener: {from_front: 3, from_left: 2, height: 1.2}",
        "loudspeakers:",
    ]
    for n, (azimuth, distance) in enumerate(map(polar, RING), start=1):
        lines.append(f"  - {{name: S{n}, output: {n}, azimuth: {azimuth}, distance: {distance}}}")
    return "\n".join(lines) + "\n"


def main(program: str) -> None:
    print("A 4 by 6 m map at 1 cm for seven loudspeakers, with the HTML report, on one thread")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "room.yaml").write_text(room_file())
        azimuth, distance = polar(SOURCE)
        command = [program, "field", "--layout", name, "--source", f"{azimuth},{distance}"]
        command += ["--size", "4x6", "--step", "0.01", "--out", str(folder / "map.html")]
        for freq_hz in ("1000", "5000"):
            runs = [run([*command, "--freq", freq_hz], folder / "out", 1) for _ in range(5)]
            it = median_run(runs)
            print(
                f"  {freq_hz} Hz: {it.wall_s:.2f} s ({it.cpu_s:.2f} s of CPU),"
                f" {it.peak_mb:.0f} MB of memory"
            )


if __name__ == "__main__":
    main(sys.argv[1])
