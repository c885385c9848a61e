"""A small foundry whose furnaces take turns: each day's heats, and the pieces that they pour."""
