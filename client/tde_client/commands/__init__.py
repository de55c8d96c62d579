"""The subcommands of `tde`."""
