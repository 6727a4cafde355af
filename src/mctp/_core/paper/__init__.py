"""The heuristics of Oliveira, Moretti and Reis. docs/paper.md maps them to these modules."""
