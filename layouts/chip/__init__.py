"""Every layer routed without crossings over one set of qubit positions. docs/chip.md has the method."""
