"""Internal. The one reader of users' tables: for uploads, the grid and the command line.

`reading` runs these steps for each file, and pools the results:

1. `sources` turns a file into `lines`, by way of `text_files`, `workbooks` or `sas`.
2. `layout` makes a `sheet` of them, with the help of `header`, `samplers`, `long_form` and `summaries`.
3. `matching` says which column is which parameter, or `positions` does where the columns have no names.
4. `extraction` reads and checks the numbers, in those columns only.

In a large file these steps see only the two ends, if `bulk` can read what lies between.
"""
