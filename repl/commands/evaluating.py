"""The evaluation bench at the prompt."""
