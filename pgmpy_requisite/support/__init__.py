"""What knows nothing of networks: wording, labels, text files and sheets."""
