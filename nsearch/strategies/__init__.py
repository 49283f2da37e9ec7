"""The best measured method for each problem: algorithms put to work on its models."""
