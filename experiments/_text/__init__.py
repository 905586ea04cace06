"""Numbers, outcomes and settings as text: for sentences, commands and spreadsheets."""
