"""Releasing a cycle, its shop papers, its pour and its report."""
