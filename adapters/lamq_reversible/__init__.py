"""Internal: the formats in which benchmarks of reversible and Clifford+T circuits are published.

`qc` reads `.qc` and `.tfc`, which differ only in their gates' names and separators, and `real`
reads RevLib's `.real`. Both cut a file into `lines`, and `gates` puts their gates on wires.
"""
