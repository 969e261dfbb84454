"""Runs the benchmarks and prints them as Markdown. bench/run.sh is the way in."""
