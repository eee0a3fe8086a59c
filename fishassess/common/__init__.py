"""What every layer shares: errors, limits, random streams, bilingual text, and tables and charts as data."""
