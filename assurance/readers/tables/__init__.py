"""Reads users' tables of points or draws, for uploads, the grid and the command line.

`reading` runs these steps for each file, and pools the results:

1. `file_types` turns a file into `lines`, by way of `text_files`, `workbooks` or `sas`.
2. `layout` finds the `columns` in those lines, helped by `table_start`, `footer_rows`, `samplers` and `long_form`.
3. `choosing` says which column is which parameter: by name in `matching`, or else by `positions`.
4. `extraction` reads and checks the numbers, in those columns only.

In a large file these steps see only the two ends, if `bulk` can read what lies between.
"""
