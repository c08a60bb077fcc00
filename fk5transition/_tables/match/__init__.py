"""Match the rows of a table with the stars of a modern catalogue: all of ``--match``.

In come a table and a modern catalogue. Out go the columns of each row's nearest star, and a verdict
on whether those stars bear out the way that the table was read. No other package imports this one.

Read `run` first. It has `modern` read the catalogue, and `columns` find the nearest stars.
`verdict` compares our reading with the others of `rivals`, by the statistics of `chance`, and
`wording` puts that into words. If no position is found, `cuts` searches the lines for one, and
`offers` gives its flags.
"""
