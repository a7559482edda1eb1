"""The workbench in the browser. Like the commands, it parses, calls the API, and presents."""
