"""Runs the benchmarks beside their peers, and reports them."""
