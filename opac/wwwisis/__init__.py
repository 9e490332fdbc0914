"""Run applications that were written for WWWISIS 3.

`reply.answer` handles one request. `scan`, `check` and `proposal` read an application without running it.
"""
