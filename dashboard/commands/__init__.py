"""One module per `tbsplit` command. Heavy imports wait until the command runs."""
