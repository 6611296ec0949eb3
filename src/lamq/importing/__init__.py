"""Internal: what the readers of all SDKs and formats share.

A reader adds what it finds to a `program`, which drops or refuses measurements, or to one that
keeps them by `deferral`. `standard` has the gates that go by Qiskit's names, `blocks` the custom
ones, and `powers` their powers. `expressions` reads symbolic angles, `comparison` checks an SDK's
claim about a gate, and `refusals` has the rule for matrices.
"""
