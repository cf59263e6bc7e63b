"""The workbook formats: xlsx, ods and xls.

Each first finds where the filled cells are, as arrays, and makes their text only when asked. So a sheet is
measured before memory is spent on it, and empty cells cost next to nothing.

Libraries do what they can of this: zipfile and olefile open the containers, expat reads text with markup,
and openpyxl knows the number formats and dates. None can find the cells within the limits of two seconds
and 500 MB, and keep the evidence that the later stages need. The shapes are those of `tests.tables.costs`:

- python-calamine gives no number format, hidden row or formula, so 45% is 0.45, and a formula with no value
  is an empty cell. It also fills a sheet's whole rectangle: 1.1 GB for an xls file of 9 MB.
- openpyxl makes an object of each cell, and took over 14 s for a sheet of 2.4 million that is past a limit.
- xlrd reads a whole sheet before it tells its size, which took 2.7 s for that xls file. It gives no formulas.

The tests check each format against python-calamine.
"""
