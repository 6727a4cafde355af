"""Route sheets, as CSV and as workbooks."""
