"""The bytes of a workbook, web page or text file to cells, within stated limits."""
