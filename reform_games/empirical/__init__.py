"""Engine runs turned into payoffs with error bars, and into games."""
