"""One module or package a paper, named as its file in ``config/papers``.

Beside the functions that its ``runs`` name, a paper offers::

    def cells(results: Results) -> Iterable[Cell]
    def figures(results: Results) -> Mapping[str, Figure]       # optional
    def evidence(results: Results) -> Mapping[str, Evidence]    # optional, by erratum

None of them sees a published value.
"""
