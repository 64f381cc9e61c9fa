"""What every layer uses: exact numbers (start with ``exact``), messages, files, time limits."""
