"""Tables of text and workbooks: their encodings, headers, units and numerals."""
