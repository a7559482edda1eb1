"""The model: boards, machines, trays and plans, as immutable values with their rules."""
