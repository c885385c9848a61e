"""The pages of released cycles and their reports."""
