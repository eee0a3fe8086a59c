"""The field's equations as pure array functions, each with a leading axis of parameter sets."""
