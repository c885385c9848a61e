"""The bytes of an XLSX or delimited file to cells, within stated limits."""
