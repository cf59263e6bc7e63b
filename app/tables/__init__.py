"""Spreadsheets in and out: files become the entries of a request, and answers become CSV.

A file is read in four stages:

1. Cells (`files`): the format, the encoding and the sheet give a grid of text.
2. Layout (`layouts`): which row is the header, and which rows hold data. `reading` runs these two stages.
3. Roles (`columns`): which column names the target, describes it, holds its result, or is only a note.
4. Values (`values`): the text of a cell becomes a number, a time or a name.

`definitions` runs the last two for a new study, and `observations` for the results of one that exists.

Every stage treats doubt alike. What an option says is final. What the file proves needs no word. A likely
guess is told by `Table.warn`, with the option that overrules it. Where two readings are about as likely, the
file is refused, with the option that settles it.
"""
