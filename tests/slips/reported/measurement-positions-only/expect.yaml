{expect: same}
