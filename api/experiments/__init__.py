"""Experiments: objectives by algorithms by runs, and the statistics over them.

`design` checks a document and expands it into job documents. The service queues those, and
`local` runs them in this process. Either way the ended runs and the `layout` make a `report`.
"""
