"""Reading users’ files as people save them, and writing ours without loss."""
