"""A rolling plant's releases, actuals, shop papers and report."""
