"""Reading a list of claims from a CSV, TSV or Excel file, as people really save them."""
