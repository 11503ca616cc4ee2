"""Close sequences, which are aligned to each other before the landmarks have a say."""
