"""The rolling horizon, or receding horizon: plan ahead, keep the start of the plan, move on.

A step is the case over the periods from the first to the end of its look-ahead, with the kept
periods fixed. Building that case afresh would cost all the periods before it, so:

- `terms` and `reach` find which terms of the spec a step can change, and how far back;
- `ledger` works out all the others once, for the whole horizon;
- `past` reduces the kept periods to constants, bounds and a few rows;
- `programs` joins the past and the step's own entries, and `solver` solves them, for `run`.
"""
