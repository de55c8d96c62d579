"""The subcommands of `tde-update`. Each imports its slow libraries only when it runs."""
