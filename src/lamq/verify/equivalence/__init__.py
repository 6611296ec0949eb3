"""Internal: whether two flat circuits are the same operator. `comparison` is the way in.

It pairs their wires (`alignment`), and hands them to the `scheduler` or, if they are programs, to
`measured`. The scheduler runs the rows of `methods.table` under one `budget`. They work on a `pair`
of circuits or on what another method left of it, whose `error_budget` says what is still to be
shown. The `inquiry` turns their `findings` into a `report`, once `witnesses` has confirmed any
difference. `fusion` and `linear_algebra` serve both the methods and the witnesses, and `elementary`
has the gates that the provers work in.
"""
