"""The published simulation and bone density studies, repeated. See docs/method/paper.md."""
