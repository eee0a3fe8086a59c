"""Results as JSON, CSV, workbook, terminal tables, plots and the report."""
