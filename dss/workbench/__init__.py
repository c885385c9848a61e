"""The workbench's services: scenarios, their edits and undo, comparisons, and questions about a plan."""
