"""The arithmetic and the verdicts of the benchmark report."""

import unittest
from xml.etree import ElementTree

from tacet_bench import plot, report
from tacet_bench.guests import parse_measure
from tacet_bench.results import BenchError, Measure, Results, Series


def series_of(*rounds):
    series = Series()
    for times in rounds:
        series.add(
            {
                "block_ns": times,
                "workload_ns": [time // 4 for time in times],
                "wall_ns": 1000,
                "collector_ns": 20,
                "collections": 1,
                "late_collections": 0,
                "peak_pointer_bytes": 0,
                "memory": len(times),
                "realtime": False,
            }
        )
    return series


class Report(unittest.TestCase):
    def test_percentiles_pool_the_rounds(self):
        times = [1000 * us for us in range(1, 1001)]
        series = series_of(times[1::2], times[::2])
        self.assertEqual(
            [series.us(percent) for percent in (0, 50, 99, 99.9, 100)],
            [1, 500, 990, 999, 1000],
        )
        self.assertEqual(series.own_us(100), 750)
        self.assertEqual(series.summary()["collector_cpu_percent"], 2)
        self.assertEqual(series.summary()["collections"], 2)

    def test_verdicts(self):
        for bound, value, verdict in (
            ({"at_most": 0.5}, 0.5, "met"),
            ({"at_most": 0.5}, 0.501, "MISSED"),
            ({"at_most": 0}, 1, "MISSED"),
            ({"at_least": 1.5}, 1.5, "met"),
            ({"at_least": 1.5}, 1.499, "MISSED"),
            ({}, 7, ""),
        ):
            row = report.measure_row(Measure("ratio", value, **bound))
            self.assertEqual(row[3], verdict)

    def test_a_guest_must_print_measures(self):
        line = '{"measure": "a", "value": 2, "at_least": 1}'
        self.assertEqual(parse_measure(line), Measure("a", 2, at_least=1))
        for line in (
            "done",
            "[]",
            '{"measure": "a"}',
            '{"measure": "a", "value": NaN}',
            '{"measure": "a", "value": "2"}',
            '{"measure": "a", "value": 2, "atmost": 1}',
            '{"measure": "a", "value": 2, "at_most": "1"}',
        ):
            with self.assertRaises(BenchError, msg=line):
                parse_measure(line)

    def test_text_stays_text(self):
        results = Results(measures=[Measure("a | b\nc", 1)])
        self.assertIn("| a \\| b c |", report.as_markdown(results))

        svg = plot.as_svg({"<&>": {"Tacet": series_of([500, 900])}})
        self.assertIn("<&>", ElementTree.fromstring(svg).itertext())
