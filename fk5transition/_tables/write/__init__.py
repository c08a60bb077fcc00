"""Write a converted table in CSV, ECSV, FITS, VOTable or Parquet, or as a spreadsheet.

In comes a `columns.Job`, which gives the old and the new columns in chunks. Out go the bytes of a
file. Read `formats` first, and then `delimited`, which is the simplest writer. A format with types
must know every column before its first row, so `survey` looks at the rows while `spool` keeps them
on disk. `capacities` lists what each format can hold.
"""
