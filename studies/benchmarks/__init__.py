"""Speed and memory, as ratios from one run. Each `run(quick)` gives (what, figure) rows."""
