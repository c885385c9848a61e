"""Each kind of plant's implementation of `dss.core.kind`. `table` lists them."""
