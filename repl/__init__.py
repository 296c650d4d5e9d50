"""The command line and the prompt. Only this package prints, and nothing imports it."""
