"""Background work: jobs that refine and can be dropped, their cache and their scheduling."""
