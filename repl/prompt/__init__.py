"""The interactive prompt. Only this folder imports prompt_toolkit."""
