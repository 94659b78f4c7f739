"""The kit's C++ headers, through probe.cpp and the template of `tacet new --cxx`."""

import os
from unittest import mock

import numpy as np
from tacet_midi import note
from tacet_sound import cents, peak, pitch
from tacet_test import BUILD, RenderCase, tacet

PROBE = BUILD / "test-lv2/tacet-cxx-probe.lv2"
TEMPLATE = BUILD / "test-lv2/tacet-new-cxx.lv2"

COUNT, CANCEL, CANCEL_ITSELF, AFTER = 1, 2, 3, 4
THROW_IN_TASK, THROW_IN_VOICE, THROW_IN_NOTE, FILL_THE_HEAP, STEREO = 5, 6, 7, 8, 9
IN_TIME = 10
STEP = 480
COUNTED = [0.1, 0.2, 0.3, 0.4, 0.5, -0.5]


class ProbeTest(RenderCase):
    def play(self, *keys, steps, **options):
        """Strike each key at the start of a step, and hold it for one."""
        midi = [e for key, at in keys for e in note(key, at / 100, 1 / 100)]
        return self.render(PROBE, midi=midi, length=steps / 100, **options)

    def assert_levels(self, render, levels):
        np.testing.assert_allclose(render.samples[:, 0], np.repeat(levels, STEP), 1e-6)

    def test_local_variables_survive_waits_and_collections(self):
        with mock.patch.dict(os.environ, TACET_DEBUG="1"):
            render = self.play((COUNT, 0), steps=6, block=37)
        self.assert_levels(render, COUNTED)
        self.assertGreater(render.summary["collections"], 50)

    def test_cancelling_destroys_local_variables(self):
        render = self.play((COUNT, 0), (CANCEL, 2), (CANCEL, 4), steps=6)
        self.assert_levels(render, [0.1, 0.2, -0.5, -0.5, -0.5, -0.5])

    def test_a_task_that_cancels_itself_ends_at_its_next_wait(self):
        left = self.play((CANCEL_ITSELF, 0), steps=3).samples[:, 0]
        self.assertEqual((set(left[:64]), set(left[64:])), ({0}, {-0.5}))

    def test_a_lambda_is_called_on_time_unless_cancelled(self):
        self.assert_levels(self.play((AFTER, 1), steps=5), [0, 0, 0.3, 0.3, 0.3])

    def test_a_task_keeps_musical_time(self):
        levels = np.repeat([0, 0.1, 0.1, 0.2, 0.3], 50)
        self.assert_levels(self.play((IN_TIME, 1), steps=250), levels)

    def test_raw_midi_reaches_the_instance(self):
        self.assert_levels(self.play((100, 0), steps=2), [0, 0.4])

    def test_a_control_reaches_the_instance(self):
        self.assert_levels(self.play(steps=1, set={"offset": 0.25}), [0.25])

    def test_a_voice_describes_itself(self):
        left, right = self.play((STEREO, 0), steps=1).samples[STEP // 2]
        self.assertGreater(left, 0.1)
        self.assertAlmostEqual(right, -left)

    def test_an_exception_ends_only_what_threw(self):
        for key, level, message in [
            (THROW_IN_TASK, -0.5, "thrown by a task after key 5"),
            (THROW_IN_VOICE, 0, "thrown by a voice"),
            (THROW_IN_NOTE, 0, "an unknown exception"),
        ]:
            render = self.play((key, 0), (COUNT, 2), steps=8)
            self.assert_levels(render, [0, level, *COUNTED])
            self.assertEqual(render.log.count(message), 1, render.log)

    def test_a_full_heap_costs_one_note(self):
        with mock.patch.dict(os.environ, TACET_POINTER_HEAP="1M"):
            render = self.play((FILL_THE_HEAP, 0), (COUNT, 1), steps=7)
        self.assert_levels(render, [0, *COUNTED])
        self.assertEqual(render.summary["failed_allocations"], 1)


class TemplateTest(RenderCase):
    def test_it_is_in_tune_and_ends(self):
        render = self.render(TEMPLATE, midi=note(69, 0, 0.5), length=1)
        self.assertLess(abs(cents(pitch(render.mono(0.1, 0.5), 440), 440)), 1)
        self.assertEqual(peak(render.mono(0.8)), 0)

    def test_it_passes_every_check(self):
        result = tacet("check", TEMPLATE)
        self.assertEqual(result.returncode, 0, result.stdout + result.stderr)
