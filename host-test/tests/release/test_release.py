"""This build keeps all that earlier releases offered."""

import release_facts as facts
from tacet_midi import note
from tacet_sound import cents, pitch
from tacet_test import RenderCase

RELEASES = sorted(facts.FIXTURES.glob("states*"))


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

    def test_this_version_has_a_saved_state_of_each_plugin(self):
        for plugin in facts.built_plugins():
            state = facts.current_states() / f"{plugin}.preset.lv2"
            self.assertTrue(state.is_dir(), f"Run `./waf record` to make {state}")

    def test_each_saved_state_loads_and_is_saved_alike(self):
        for state in sorted(facts.FIXTURES.glob("states*/*.preset.lv2")):
            states, plugin = state.parent, state.name.removesuffix(".preset.lv2")
            with self.subTest(f"{states.name}/{plugin}"):
                again = self.folder / states.name
                self.render(plugin, load_state=states, save_state=again, length=0.01)
                recorded = facts.state_facts(states, plugin)
                self.assertTrue(recorded)
                lost = recorded - facts.state_facts(again, plugin)
                self.assertEqual(sorted(lost), [])

    def assert_pitch_from_each_release(self, frequency, *plugins, **options):
        for states in RELEASES:
            with self.subTest(states.name):
                render = self.render(*plugins, load_state=states, **options)
                self.assertLess(abs(cents(pitch(render.mono()), frequency)), 10)

    def test_the_saved_sample_sounds(self):
        played = note(60, 0, 0.05)
        self.assert_pitch_from_each_release(500, "sampler", midi=played, length=0.05)

    def test_the_saved_tuning_holds(self):
        for states in RELEASES:
            with self.subTest(states.name):
                options = dict(load_state=states, midi=note(70, 0, 0.3), length=0.3)
                heard = pitch(self.render("tuning", "poly", **options).mono(), 440)
                self.assertLess(abs(cents(heard, 415 * 2 ** (1 / 7))), 15)

    def test_the_saved_loop_plays(self):
        self.assert_pitch_from_each_release(500, "looper", length=0.3)
