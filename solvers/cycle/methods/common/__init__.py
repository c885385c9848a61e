"""What several methods of a cycle share."""
