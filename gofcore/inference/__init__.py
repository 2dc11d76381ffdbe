"""One file for each public test."""
