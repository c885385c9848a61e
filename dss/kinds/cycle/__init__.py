"""The jobbing foundry under Period Batch Control."""
