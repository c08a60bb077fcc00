"""Check a conversion against other positions of the same objects.

Many catalogues give each position twice: also as J2000 or Galactic columns, or in a name such as
1226+023. Each of those is a *cross-check*. In come the converted chunks. Out go lines for the
summary, warnings, and an error if another reading of the file fits and ours does not.

Read `base` first, and then `comparison`. `fit` and `report` serve ``fk5transition check``.
"""
