"""This internal package holds what every layer uses: errors, limits, ranges, and the formatting of numbers."""
