"""The compiled search of a look-ahead: take some items out of the plan, put them back greedily, and anneal on that."""
