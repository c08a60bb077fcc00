"""The public functions on arrays, such as ``fk425``, and the checks of their input.

In come numbers, Quantities, dates and options as a user gives them. They are checked and passed to
``_route`` as plain floats, and plain arrays go out. Read `functions` first. `options` is the one
table of options.
"""
