"""The commands, one module for each group of `:help`. A handler returns a reply, and prints nothing."""
