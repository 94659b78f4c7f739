"""The root notes and loops that files mark, and how loops are joined."""

import numpy as np
from marked_files import (
    ALTERNATING,
    BACKWARD,
    FORWARD,
    aiff_marks,
    chunk,
    inst,
    smpl,
    write_aiff,
    write_flac,
    write_wav,
)
from tacet_midi import note
from tacet_sound import cents, click_level, decibels, envelope, peak, pitch, rms, sine
from tacet_test import RenderCase

TONE = sine(440, 0.5)
NOISE = np.random.default_rng(1).uniform(-0.5, 0.5, 9000)
LOOP = 2000, 7000

RELEASED_STATE = """
@prefix lv2: <http://lv2plug.in/ns/lv2core#> .
@prefix pset: <http://lv2plug.in/ns/ext/presets#> .
@prefix xsd: <http://www.w3.org/2001/XMLSchema#> .
<> a pset:Preset ;
  lv2:appliesTo <urn:tacet:sampler> ;
  lv2:port [ lv2:symbol "root" ; pset:value 60.0 ] ;
  <http://lv2plug.in/ns/ext/state#state> [
    <urn:tacet:sampler#stateVersion> "1"^^xsd:int ;
    <urn:tacet:sampler#sample> <a.wav>
  ] .
"""


class MarksCase(RenderCase):
    def wav(self, sound, *chunks):
        return write_wav(self.folder / "a.wav", sound, *chunks)

    def aiff(self, sound, **marks):
        return write_aiff(self.folder / "a.aiff", sound, *aiff_marks(**marks))

    def flac(self, sound, *chunks, **options):
        return write_flac(self.folder / "b.flac", sound, *chunks, **options)

    def play(self, path, key=60, length=0.6, **settings):
        settings = {"sample": path, "gain": 0, "attack": 0.0001, **settings}
        midi = note(key, 0, 9, 127)
        return self.render("sampler", set=settings, midi=midi, length=length)

    def assert_pitch(self, result, hertz):
        self.assertLess(abs(cents(pitch(result.mono(0.02, 0.25)), hertz)), 0.1)

    def assert_frames(self, result, *passes):
        """Compare the sound, after its attack, with the passes laid end to end."""
        wanted = np.concatenate(passes)
        heard = result.mono()[: len(wanted)]
        self.assertLess(peak((heard - wanted)[100:]), 0.001)


class Root(MarksCase):
    def test_the_marked_note_plays_the_file_unchanged(self):
        for path in [
            self.wav(TONE, chunk(b"LIST", b"odd"), smpl(69)),
            self.aiff(TONE, note=69),
            self.flac(TONE, smpl(69)),
        ]:
            result = self.play(path, 69)
            self.assert_pitch(result, 440)
            self.assertNotIn(path.name, result.log)

    def test_fine_tuning_brings_a_sharp_file_into_tune(self):
        sharp = sine(440 * 2 ** (30.5 / 1200), 0.5)
        self.assert_pitch(self.play(self.wav(sharp, smpl(69, 30.5)), 69), 440)

        sharp = sine(440 * 2 ** (30 / 1200), 0.5)
        self.assert_pitch(self.play(self.aiff(sharp, note=69, detune=-30), 69), 440)
        for chunks in [[inst(69, -30)], [smpl(69), inst(69, -30)]]:
            self.assert_pitch(self.play(self.wav(sharp, *chunks), 69), 440)
        path = self.flac(sharp, *aiff_marks(69, -30), origin=b"aiff")
        self.assert_pitch(self.play(path, 69), 440)

    def test_the_controls(self):
        path = self.wav(TONE, smpl(69, 20))
        self.assert_pitch(self.play(path, 57, root=57), 440)
        self.assert_pitch(self.play(path, 69, tune=20), 440)
        self.assert_pitch(self.play(path, 60, file_root=0), 440)

    def test_a_project_keeps_its_pitch_however_often_it_is_saved(self):
        old = self.folder / "old/sampler.preset.lv2"
        old.mkdir(parents=True)
        (old / "state.ttl").write_text(RELEASED_STATE)
        path = write_wav(old / "a.wav", TONE, smpl(69))

        def assert_plays(hertz, **options):
            result = self.render("sampler", midi=note(69, 0, 1), length=0.3, **options)
            self.assert_pitch(result, hertz)

        assert_plays(739.99, load_state="old", save_state="again")
        assert_plays(739.99, load_state="again")
        assert_plays(440, load_state="again", set={"sample": path}, save_state="new")
        assert_plays(440, load_state="new")

    def test_a_senseless_pitch_is_passed_over(self):
        for mark, words in [
            (smpl(0), "root note"),
            (smpl(200), "root note"),
            (inst(60, 120), "fine tuning"),
            (chunk(b"smpl", bytes(14)), "damaged"),
        ]:
            result = self.play(self.wav(TONE, mark))
            self.assert_pitch(result, 440)
            self.assertRegex(result.log, f"a.wav: .*{words}")


class Loops(MarksCase):
    def assert_loop(self, path, kind):
        start, end = LOOP
        forward, backward = NOISE[start:end], NOISE[start:end][::-1]
        passes = {
            FORWARD: [forward] * 4,
            BACKWARD: [backward] * 4,
            ALTERNATING: [backward, forward] * 2,
        }
        result = self.play(path, loop=1)
        self.assert_frames(result, NOISE[:end], *passes[kind])
        self.assertNotIn(path.name, result.log)

    def test_each_kind_in_each_format(self):
        for kind in [FORWARD, BACKWARD, ALTERNATING]:
            self.assert_loop(self.wav(NOISE, smpl(loop=LOOP, kind=kind)), kind)
            self.assert_loop(self.flac(NOISE, smpl(loop=LOOP, kind=kind)), kind)
        for mode, kind in [(1, FORWARD), (2, ALTERNATING)]:
            self.assert_loop(self.aiff(NOISE, loop=LOOP, mode=mode), kind)
            marks = aiff_marks(loop=LOOP, mode=mode)
            self.assert_loop(self.flac(NOISE, *marks, origin=b"aiff"), kind)

    def test_tags(self):
        for end in ["LOOPLENGTH=5000", "LoopEnd= 7000 "]:
            self.assert_loop(self.flac(NOISE, tags=["loopstart=2000", end]), FORWARD)
        result = self.play(self.flac(NOISE, tags=["LOOPSTART=2000"]), loop=1)
        self.assert_frames(result, NOISE, NOISE[2000:], NOISE[2000:])

    def test_an_end_that_is_one_frame_late_is_the_end_of_the_file(self):
        result = self.play(self.wav(NOISE, smpl(loop=(2000, 9001))), loop=1)
        self.assert_frames(result, NOISE, NOISE[2000:], NOISE[2000:])
        self.assertNotIn("a.wav", result.log)

    def test_a_senseless_loop_is_passed_over(self):
        def assert_passed_over(path):
            result = self.play(path, loop=1)
            self.assert_frames(result, NOISE, NOISE, NOISE)
            self.assertRegex(result.log, f"{path.name}: .*loop.* passed over")

        for loop in [(7000, 2000), (0, 1), (2000, 20000), (9000, 2**32)]:
            assert_passed_over(self.wav(NOISE, smpl(loop=loop)))
        assert_passed_over(self.wav(NOISE, smpl(loop=LOOP, kind=32)))
        assert_passed_over(self.aiff(NOISE, loop=LOOP, mode=1, last_marker=5))
        assert_passed_over(self.flac(NOISE, tags=["LOOPSTART=soon"]))

    def test_a_beat_stays_in_time_and_keeps_its_attack(self):
        for frame in [0, 2400, 23900]:
            beat = np.zeros(24000)
            beat[frame] = 0.8
            result = self.play(self.wav(beat), length=2, loop=1)
            self.assert_frames(result, *[beat] * 4)

    def test_a_file_that_is_cut_to_loop_is_left_alone(self):
        saw = np.arange(24000) % 400 / 400 - 0.5
        for sound in [sine(250, 0.5), np.roll(sine(250, 0.5), 31), saw]:
            result = self.play(self.wav(sound), length=1.5, loop=1)
            self.assert_frames(result, *[sound] * 3)

    def test_any_seam_keeps_the_level_and_does_not_click(self):
        sound = sine(441, 0.4)[17:]
        for kind in [FORWARD, BACKWARD, ALTERNATING]:
            for loop in [(0, 19100), (30, len(sound)), (5000, 15060), (5000, 15020)]:
                path = self.wav(sound, smpl(loop=loop, kind=kind))
                heard = self.play(path, length=1.3, loop=1).mono(0.1)
                levels = [rms(part) for part in heard.reshape(-1, 480)]
                self.assertLess(decibels(max(levels) / min(levels)), 1.5, (kind, loop))
                self.assertLess(click_level(heard), -80, (kind, loop))

    def test_a_long_crossfade_blends_the_ends(self):
        swell = sine(480, 0.5) * np.linspace(0.2, 1, 24000)
        heard = self.play(self.wav(swell), length=1.5, loop=1, loop_fade=200).mono(0.1)
        self.assertLess(peak(np.diff(envelope(heard))), 0.02)

    def test_block_size_does_not_matter(self):
        for kind in [BACKWARD, ALTERNATING]:
            path = self.wav(sine(441, 0.2), smpl(loop=(10, 9000), kind=kind))
            options = {"set": {"sample": path, "loop": 1}, "length": 0.6}
            options["midi"] = note(55, 0, 1) + note(115, 0, 1)
            one, other = (self.render("sampler", block=n, **options) for n in [7, 4096])
            self.assertLess(decibels(peak(one.samples - other.samples)), -90)


class NoFile(RenderCase):
    def test_it_says_so_once(self):
        midi = note(60, 0, 0.1) + note(62, 0.1, 0.1)
        result = self.render("sampler", midi=midi, length=0.3)
        self.assertEqual(result.log.count("has no file"), 1)
