"""A small machine that runs compiled loops over the map. It knows no ecology.

An `operation` is one loop over a block of cells. A `Program` lists operations and the rows that
they read and write. A `Machine` passes each block through the whole list while it is in cache.
Since a scenario only changes the list, it never needs a new compilation.
"""
