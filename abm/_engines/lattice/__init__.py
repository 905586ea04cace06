"""The compiled engines.

Each ecological process is a module: its loops, and a function that adds them to the program of
a step. `generation` calls those functions in the order of the stages.
"""
