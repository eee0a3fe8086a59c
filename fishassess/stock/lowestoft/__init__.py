"""The text files of the Lowestoft VPA suite (Darby & Flatman 1994), to and from a stock."""
