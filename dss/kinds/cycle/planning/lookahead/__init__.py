"""The look-ahead's problem file: the whole book, with what each line costs in each cycle."""
