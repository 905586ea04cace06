"""Published results, redone.

A study is a module whose `findings()` yields claims and figures. Its science uses only the public
names of `meanfield`, `abm`, `viz` and `experiments`, so it is also an example of their use.
"""
