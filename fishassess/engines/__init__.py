"""The assessment models, the interface they share, and the dispatcher."""
