"""Charts with matplotlib, laid out by arithmetic: its own layout engines cost more than all the drawing."""
