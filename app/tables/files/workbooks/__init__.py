"""The workbook formats: xlsx, ods and xls.

Each first finds where the filled cells are, as arrays, and makes their text only when asked. So a sheet is
measured before memory is spent on it, and empty cells cost next to nothing. General readers cannot do that:
openpyxl builds every empty cell, and calamine fills the whole rectangle and drops formats and hidden rows.
"""
