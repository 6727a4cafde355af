"""What the hand-outs say, in the reader's language."""
