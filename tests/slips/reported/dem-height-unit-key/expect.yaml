expect: same_or_refused
words: [gdal_edit, convert]
