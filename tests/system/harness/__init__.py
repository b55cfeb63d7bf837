"""What the system tests run cdsagent against. README.md, one folder up, has the map."""
