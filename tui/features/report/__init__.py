"""The report and the analysis, as pages that a screen scrolls and a command prints."""
