"""Tables of facts, event logs and task lists, whether in CSV, a workbook or a data frame."""
