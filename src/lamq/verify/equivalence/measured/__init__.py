"""Whether two programs give the same distribution of classical bits on every input.

`programs` brings both into one plain form and cuts out what no measurement sees. `outright` decides
narrow ones, and `decision` reduces wide ones to those or to a comparison of unitaries. A distance
is the total variation between the two distributions, at the worst input.
"""
