"""What the kinds that plan lots over periods share: demand, stock and shortfalls."""
