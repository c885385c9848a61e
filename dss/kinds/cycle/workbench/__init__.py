"""What the workbench shows of a plan, and what a planner can ask or change there."""
