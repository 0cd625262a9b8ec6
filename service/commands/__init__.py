"""One module for each subcommand of `rankmix`. Each exposes a click `command`."""
