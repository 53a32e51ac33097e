"""Speed, measured as ratios within one run. Each ``bench_*`` module has a ``measure()``."""
