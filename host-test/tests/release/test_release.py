"""This build keeps all that earlier releases offered."""

import release_facts as facts
from tacet_midi import note
from tacet_sound import cents, pitch
from tacet_test import RenderCase

STATES = facts.FIXTURES / "states"


class ReleaseTest(RenderCase):
    def test_no_symbol_port_or_parameter_is_gone_or_changed(self):
        current = facts.current_facts()
        for path in {*current, *facts.FIXTURES.glob("*/*.txt")}:
            with self.subTest(path.name):
                recorded = facts.recorded_facts(path)
                self.assertTrue(recorded, "Run `./waf record`")
                self.assertEqual(facts.breaches(recorded, current.get(path, set())), [])

    def test_the_meters_keep_their_indices_and_new_ports_are_optional(self):
        for path in facts.FIXTURES.glob("ports/*.txt"):
            with self.subTest(path.stem):
                recorded = facts.recorded_facts(path)
                released = {f.split()[1] for f in recorded if f.startswith("port ")}
                now = facts.plugin_facts(path.stem)
                ports = facts.ports_by_index(now)
                self.assertEqual(set(ports[: len(released)]), released)
                for new in ports[len(released) :]:
                    self.assertIn(f"port {new} portProperty connectionOptional", now)

    def test_a_new_function_of_the_collector_needs_a_new_level(self):
        recorded = {"f@@TACET_0  int f (void)"}
        raised = {"f@@TACET_1  int f (void)", "g@@TACET_1  int g (void)"}
        self.assertEqual(facts.breaches(recorded, raised), [])
        (added,) = facts.breaches(recorded, recorded | {"g@@TACET_0  int g (void)"})
        self.assertIn("ABI_LEVEL", added)
        (changed,) = facts.breaches(recorded, {"f@@TACET_1  int f (int)"})
        self.assertIn("gone", changed)

    def test_each_saved_state_loads_and_is_saved_alike(self):
        for plugin in facts.built_plugins():
            with self.subTest(plugin):
                again = self.folder / "again"
                self.render(plugin, load_state=STATES, save_state=again, length=0.01)
                recorded = facts.state_facts(STATES, plugin)
                self.assertTrue(recorded)
                lost = recorded - facts.state_facts(again, plugin)
                self.assertEqual(sorted(lost), [])

    def assert_pitch(self, render, frequency):
        self.assertLess(abs(cents(pitch(render.mono()), frequency)), 10)

    def test_the_saved_sample_sounds(self):
        played = note(60, 0, 0.05)
        render = self.render("sampler", load_state=STATES, midi=played, length=0.05)
        self.assert_pitch(render, 500)

    def test_the_saved_tuning_holds(self):
        options = dict(load_state=STATES, midi=note(70, 0, 0.3), length=0.3)
        render = self.render("tuning", "poly", **options)
        heard = pitch(render.mono(), 440)
        self.assertLess(abs(cents(heard, 415 * 2 ** (1 / 7))), 15)

    def test_the_saved_loop_plays(self):
        self.assert_pitch(self.render("looper", load_state=STATES, length=0.3), 500)
