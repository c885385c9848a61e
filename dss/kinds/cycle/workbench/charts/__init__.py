"""The jobbing workbench's charts, one in each module."""
