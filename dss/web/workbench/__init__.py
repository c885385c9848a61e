"""The workbench, the comparison of plans and the order book page."""
