"""Side-by-side measurements of nest and its peers; see docs/benchmarks.md."""
