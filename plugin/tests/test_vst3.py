"""The VST3 plug-ins in pedalboard, a JUCE host, against `roomaudit render`.

Usage: test_vst3.py PROGRAM BUNDLE
"""

import os
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

import numpy as np
import pedalboard
from pedalboard.io import AudioFile

PROGRAM, BUNDLE = (str(Path(path).resolve()) for path in sys.argv[1:3])
RATE_HZ = 48_000
ROOM = """
name: Studio
room: {length: 8, width: 6, height: 3}
listener: {from_front: 4, from_left: 3, height: 1.2}
loudspeakers:
  - {name: L, output: 1, azimuth: 30, distance: 1.7}
  - {name: R, output: 2, azimuth: -30, distance: 2.0}
  - {name: C, output: 3, azimuth: 0, distance: 1.9}
  - {name: LFE, output: 4, azimuth: 20, distance: 2.5}
  - {name: Ls, output: 5, azimuth: 110, distance: 1.5}
  - {name: Rs, output: 6, azimuth: -110, distance: 2.2}
bass_management: {subwoofer: LFE, crossover: 80}
"""


class Vst3(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)
        os.environ["ROOMAUDIT_CALIBRATIONS"] = str(self.folder / "installed")
        (self.folder / "room.yaml").write_text(ROOM)
        self.noise = np.random.default_rng(1).uniform(-0.1, 0.1, (6, 9000)).astype(np.float32)

    def roomaudit(self, command):
        arguments = [PROGRAM, *command.split()]
        subprocess.run(arguments, cwd=self.folder, check=True, stdout=subprocess.DEVNULL)

    def load(self, name):
        return pedalboard.load_plugin(BUNDLE, plugin_name=f"roomaudit {name}")

    def assert_equals_render(self, plugin, channels, flags):
        with AudioFile(str(self.folder / "in.wav"), "w", RATE_HZ, channels, bit_depth=32) as file:
            file.write(self.noise[:channels])
        self.roomaudit(f"render in.wav --layout . --out out.wav {flags}")
        with AudioFile(str(self.folder / "out.wav")) as file:
            rendered = file.read(self.noise.shape[1])
        # The host takes off the latency that the plug-in reports.
        live = plugin(self.noise, RATE_HZ, buffer_size=333)
        self.assertLess(np.abs(live - rendered).max(), 1e-5 * np.abs(rendered).max())

    def test_each_plug_in_equals_render(self):
        self.roomaudit("install .")
        monitor, panner, decoder = map(self.load, ["Monitor", "Panner", "Decoder"])
        self.assert_equals_render(monitor, 6, "--from feeds")
        panner.parameters["azimuth"].raw_value = 0.75
        self.assert_equals_render(panner, 1, "--azimuth 90")
        self.assert_equals_render(decoder, 4, "")

    def test_the_state_carries_the_calibration(self):
        self.roomaudit("install .")
        state = self.load("Monitor").raw_state
        (self.folder / "other").mkdir()
        (self.folder / "other/room.yaml").write_text(ROOM.replace("1.7", "2.4"))
        self.roomaudit("install other")
        monitor = self.load("Monitor")
        monitor.raw_state = state
        self.assert_equals_render(monitor, 6, "--from feeds")

    def test_without_a_calibration_the_monitor_passes_stereo_unchanged(self):
        monitor = self.load("Monitor")
        self.assertIn("inactive", monitor.parameters["calibration"].string_value)
        np.testing.assert_allclose(monitor(self.noise[:2], RATE_HZ), self.noise[:2], atol=1e-7)


if __name__ == "__main__":
    unittest.main(argv=sys.argv[:1])
