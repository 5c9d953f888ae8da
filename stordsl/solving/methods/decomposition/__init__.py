"""Finds the structure of a long program, and solves its LP relaxation by it, on all cores.

place           one period of one block; the blocks follow one another along a line
block           columns that share rows only with each other and with linking columns
stretch         consecutive places; it begins and ends at a boundary
local column    a column without `t` whose rows lie close together, such as a month's peak
linking column  any other column without `t`, such as a capacity
"""
