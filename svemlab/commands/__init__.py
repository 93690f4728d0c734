"""One module a command, each with `perform(options)`, so that a command imports only what it needs."""
