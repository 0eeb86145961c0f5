"""The mode in which the goals are mutants: see "Mutants" in docs/protocol.md."""
