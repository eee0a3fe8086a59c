"""The folders of data and `model.cfg` that the program SAM reads."""
