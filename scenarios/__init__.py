"""What is being built and on what: boards, machines, trays, plans and their files."""
