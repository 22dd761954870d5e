"""The `crosspit` command, one module for each subcommand."""
