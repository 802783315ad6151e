"""Speed and memory, as ratios from one run. Each module's `run(quick)` gives (what, figure) rows."""
