"""An automated foundry: the alloy of each shift, and the lots of its moulding machines."""
