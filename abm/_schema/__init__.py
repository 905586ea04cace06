"""Every scenario key, declared once: its type, default, range, unit and help."""
