"""The subcommands that work on files, a module each."""
