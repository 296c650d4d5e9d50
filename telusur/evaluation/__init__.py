"""The evaluation bench: topics and judgments in, measures and comparisons out."""
