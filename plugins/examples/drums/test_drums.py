import shutil
import subprocess

from tacet_midi import note
from tacet_sound import peak, pitch, sine, write_wav
from tacet_test import BUILD, RenderCase, tacet

DRUMS = BUILD / "test-lv2/tacet-drums.lv2"
KICK, SNARE = note(36, 0, 0.01), note(38, 0, 0.01)


class Drums(RenderCase):
    def assert_pitch(self, hertz, bundle=DRUMS, midi=KICK, **options):
        render = self.render(bundle, midi=midi, length=0.3, **options)
        self.assertAlmostEqual(pitch(render.mono()), hertz, delta=hertz / 20)

    def test_it_plays_its_factory_files(self):
        self.assert_pitch(80)
        self.assert_pitch(200, midi=SNARE)

    def test_each_pad_can_have_its_own_pair_of_outputs(self):
        for separate, sounding in [(0, [0, 1]), (1, [2, 3])]:
            render = self.render(DRUMS, midi=SNARE, set={"separate": separate})
            heard = [c for c in range(6) if peak(render.samples[:, c]) > 0]
            self.assertEqual(heard, sounding)

    def test_a_project_finds_its_files_when_the_bundle_has_moved(self):
        state, mine = self.folder / "state", self.folder / "12:30.wav"
        settings = {"pad_2": write_wav(mine, sine(700, 0.2))}
        first = shutil.copytree(DRUMS, self.folder / "first.lv2")
        self.assert_pitch(50, first, preset="Deep", set=settings, save_state=state)
        mine.unlink()
        second = first.rename(self.folder / "second.lv2")
        self.assert_pitch(50, second, load_state=state)
        self.assert_pitch(700, second, SNARE, load_state=state)

    def test_no_turtle_is_written_for_a_bundle_that_lacks_a_factory_file(self):
        command = [BUILD / "plugins/examples/drums/drums.describe", self.folder, "d.so"]
        result = subprocess.run(command, capture_output=True, text=True)
        self.assertEqual((result.returncode, list(self.folder.iterdir())), (1, []))
        self.assertIn("lacks the factory file deep-kick.wav", result.stderr)

    def test_it_passes_the_checks(self):
        result = tacet("check", DRUMS)
        self.assertEqual(result.returncode, 0, result.stdout + result.stderr)
