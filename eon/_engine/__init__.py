"""The checker. `linker` turns a type into nodes, and each node compiles its functions."""
