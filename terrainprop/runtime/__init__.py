"""What every layer stands on: threads, compilation, memory, atomic files and hashes of the code."""
