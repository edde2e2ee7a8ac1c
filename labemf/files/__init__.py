"""Reading users' files, however they were saved, and writing them. None of it is public."""
