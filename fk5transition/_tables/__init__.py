"""Convert catalogues.

In comes a file or a table, with the user's settings. Out goes the same table with new columns, and
a summary. There is a package for each stage that a row passes through:

1. ``read`` reports what the format says, and gives the rows in chunks. For plain text, ``guess``
   first proposes the layout. `opening` does both.
2. ``interpret`` decides once what the columns mean. The result is a ``Plan``.
3. ``convert`` converts each chunk by that plan.
4. ``check`` compares the result with the file's other positions.
5. ``write`` writes the rows in the new format.

Read `start` first, which takes the first two steps, and then `run`, which takes the others.
``match`` adds the stars of a modern catalogue to such a run.
"""
