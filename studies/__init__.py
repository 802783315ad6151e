"""Studies on the public API, one question each. `python -m studies` runs them."""
