"""Model files, workbooks and files of cases."""
