"""summary.xlsx: a result's verdict, inputs and numbers for a spreadsheet."""
