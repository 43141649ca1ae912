"""One module for each subcommand, holding a function `command`.

A command imports what it needs inside its body, so that `gdpnow --help` loads no numerical library.
"""
