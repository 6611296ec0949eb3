"""The typing rules, each read from its conclusion upwards.

A rule takes one of the `goals` and yields those that it needs. The rules of the `paper` come with
added ones for `sums`, for matches on `kets`, and for `sharing` a variable that is not pure.
"""
