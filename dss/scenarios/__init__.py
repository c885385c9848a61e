"""The workbench's services: `editing` changes a scenario, `bench` gathers what its page shows, and `questions` asks
why a line is out and what capacity is worth."""
