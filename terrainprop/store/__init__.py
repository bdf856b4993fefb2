"""Finished work, named by content and kept many to a file."""
