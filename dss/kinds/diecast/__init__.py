"""A die-casting plant whose tools can stay mounted from one cycle to the next."""
