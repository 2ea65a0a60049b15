"""What is told with a verdict: its proof in words, and its weakest condition."""
