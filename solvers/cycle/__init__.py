"""One Period Batch Control cycle of a jobbing foundry: which pieces go into which heats."""
