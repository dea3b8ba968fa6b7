"""Internal. The one reader of users' tables: for uploads, the grid and the command line.

`sources` turns a file into lines of cells, `sheet` finds the header and the data among them, `matching` says which
column is which parameter, and `extraction` reads and checks the numbers.
"""
