"""The example builds with DPF's own Makefiles, and plays as LV2 and as CLAP."""

import re
import shutil
import subprocess
import tempfile
from pathlib import Path

import numpy as np
from shipped import SOURCE, exports, run
from tacet_midi import note
from tacet_sound import cents, peak, pitch
from tacet_test import BUILD, RenderCase, tacet


def install_for_cxx(prefix):
    """Put below `prefix` what an install would for `pkg-config tacet-cxx`."""
    for headers in ("gc/include", "gc/cxx/include"):
        shutil.copytree(SOURCE / headers, prefix / "include", dirs_exist_ok=True)
    (prefix / "lib").mkdir()
    for library in [*BUILD.glob("gc/lib*.so*"), BUILD / "gc/cxx/libtacet-cxx.a"]:
        shutil.copy(library, prefix / "lib")
    for name in ("tacet.pc", "tacet-cxx.pc"):
        text = (BUILD / "pkgconfig" / name).read_text()
        folders = f"prefix={prefix}\nlibdir={prefix}/lib\n"
        (prefix / name).write_text(re.sub(r"\A.*\n.*\n", folders, text))


class DpfTest(RenderCase):
    @classmethod
    def setUpClass(cls):
        root = Path(tempfile.mkdtemp())
        cls.addClassCleanup(shutil.rmtree, root)
        install_for_cxx(root / "prefix")
        shutil.copytree(SOURCE / "plugins/dpf_example", root / "harp")
        # Optimising DPF's wrappers would take most of this test's time.
        settings = {"PKG_CONFIG_PATH": str(root / "prefix"), "CXXFLAGS": "-O0"}
        run("make", cwd=root / "harp", **settings)
        shutil.rmtree(root / "prefix")
        cls.lv2, cls.clap = root / "harp/bin/harp.lv2", root / "harp/bin/harp.clap"

    def test_the_lv2_is_in_tune_and_is_damped(self):
        render = self.render(self.lv2, midi=note(69, 0, 0.5), length=1)
        self.assertLess(abs(cents(pitch(render.mono(0.1, 0.5), 440), 440)), 2)
        self.assertEqual(peak(render.mono(0.8)), 0)

    def test_the_lv2_is_realtime_safe(self):
        result = tacet("check", self.lv2, "--only", "realtime", "--only", "reload")
        self.assertEqual(result.returncode, 0, result.stdout + result.stderr)

    def test_the_clap_gives_the_same_samples(self):
        host = BUILD / "plugins/dpf_example/play_clap"
        samples = np.frombuffer(subprocess.check_output([host, self.clap]), np.float32)
        render = self.render(self.lv2, midi=note(69, 0, 2, velocity=100), length=1)
        self.assertGreater(peak(samples), 0.1)
        np.testing.assert_array_equal(samples, render.mono())
        self.assertEqual(exports(self.clap), ["clap_entry"])
