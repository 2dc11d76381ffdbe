"""One test of a user's series, for the command line and the pages. Nothing here imports Panel."""
