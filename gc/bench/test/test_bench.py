"""Every benchmark runs and verifies its results. The figures are not looked at."""

import json
import os
import subprocess
import sys
import unittest
from pathlib import Path
from xml.etree import ElementTree

BUILD = Path(os.environ["TACET_BUILD"])


def run(*command):
    return subprocess.run(command, capture_output=True, text=True)


def bench(*options):
    source = os.environ["TACET_SOURCE"]
    return run(sys.executable, "-m", "tacet_bench", source, BUILD, *options)


class Bench(unittest.TestCase):
    def test_everything_runs(self):
        result = bench("--smoke")
        self.assertEqual(result.returncode, 0, result.stderr)

        report = json.loads((BUILD / "bench-smoke.json").read_text())
        self.assertEqual(len(report["tables"]["churn, 1 MiB live"]), 7)
        targets = [m for m in report["measures"] if m["met"] is not None]
        self.assertGreaterEqual(len(targets), 30)
        ElementTree.parse(BUILD / "bench-smoke.svg")

    def test_unknown_name_is_refused_with_the_known_ones(self):
        result = bench("--only", "trees,forest")
        self.assertEqual(result.returncode, 1)
        self.assertIn('"forest"', result.stderr)
        self.assertIn("churn-1m", result.stderr)

    def test_failed_allocation_fails_the_run(self):
        result = run(
            BUILD / "gc/bench/measure_snapshot",
            *"workload=trees live_bytes=4096 pointer_bytes=262144 blocks=4".split(),
        )
        self.assertEqual(result.returncode, 1)
        self.assertIn("An allocation failed", result.stderr)

    def test_a_frozen_collector_does_no_work(self):
        def collector_ns(frozen):
            settings = f"live_bytes=65536 blocks=300 frozen={frozen}".split()
            result = run(BUILD / "gc/bench/measure_snapshot", *settings)
            self.assertEqual(result.returncode, 0, result.stderr)
            return json.loads(result.stdout)["collector_ns"]

        self.assertLess(collector_ns(1), collector_ns(0) / 4)

    def test_mimalloc_serves_operator_new(self):
        program = BUILD / "gc/bench/measure_mimalloc_cxx"
        self.assertIn(" U _Znwm\n", run("nm", "-D", program).stdout)
        self.assertNotIn("libstdc++", run("readelf", "-d", program).stdout)

    def test_mimalloc_stays_out_of_the_other_programs(self):
        for name in ("snapshot", "bdw", "calloc", "malloc", "malloc_cxx", "mimalloc"):
            libraries = run("ldd", BUILD / f"gc/bench/measure_{name}").stdout
            self.assertEqual("libmimalloc" in libraries, name == "mimalloc", name)
