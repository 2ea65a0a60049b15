"""The proof rules and their replay. Nothing here searches, and nothing else can say "proved"."""
