"""What happens to a server in a foundry, done to real processes."""
