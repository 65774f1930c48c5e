"""The cues of the papers. Each compares a region with the target as it was first marked."""
