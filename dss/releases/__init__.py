"""The life of a cycle: released, perhaps withdrawn, poured, closed, and reported on."""
