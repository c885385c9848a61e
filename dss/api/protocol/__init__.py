"""What all REST routes share: access, errors, paging, parsing, retries and the schema."""
