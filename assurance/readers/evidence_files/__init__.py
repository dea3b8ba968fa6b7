"""Reads files of earlier trials or of experts, as people publish them. What is unclear is asked, never guessed.

`tables` turns any file into lines, as it does for draws. `reading` then runs these steps, under the user's `choices`:

1. `finding` locates the header and the `rows` among those lines.
2. `roles` says which column is which, from what its `headings` mean, by way of `estimate_columns` and `arm_columns`.
3. `leaving_out` removes totals and unwanted rows, and `values` reads the numbers in the `cells` of the rest.
4. `arms` or `estimates` turns those numbers into a row for each trial. `pooled_row` checks the last.
"""
