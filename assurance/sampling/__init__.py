"""Internal. What a size is: its keys in a study, its columns in a result, and the words for it."""
