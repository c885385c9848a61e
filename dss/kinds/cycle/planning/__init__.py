"""From a plant's data to the problem files of a run, and solving them."""
