"""A tight storage never changes the answer.

Its *tight rows* were proved to allow the same integer schedules as the *basic rows* that they
replace. The proof's *premises* are the basic storage's statements, a range for what a period hands
on to the next that is the same in all periods, and a start inside that range. A spec that leaves
the premises gets the basic rows back.
"""
