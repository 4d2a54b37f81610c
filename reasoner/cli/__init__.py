"""The `reasoner` command: one module for each subcommand."""
