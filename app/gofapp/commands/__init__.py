"""The subcommands of `gofcore`. Each module's docstring is its line in the help."""
