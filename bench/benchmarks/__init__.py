"""Each module here is one benchmark, found by its name.

It has a function `run()` that returns a `report.Table`, and checks its answers with
`report.require`.
"""
