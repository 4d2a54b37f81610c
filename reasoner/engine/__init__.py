"""The compiled core, a folder a theory. It knows integer ids and bit masks, never names.

The modules of a theory are annotated Python that Cython compiles as one unit, `_unit.pyx`. They are
not imported as they stand; `reasoner.solver`, and nothing else, takes what the folder exports.

Each incremental engine offers the same operations: `add…`, `drop`, `propagate`, `explain`,
`check_invariants`, `copy` and `work`.
"""
