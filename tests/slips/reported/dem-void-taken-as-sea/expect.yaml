expect: flagged
words: [void, nodata, no data, no-data, fill, cliff, marker]
