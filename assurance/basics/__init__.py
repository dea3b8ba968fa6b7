"""Internal. What every layer uses: errors, limits, ranges, and numbers as text."""
