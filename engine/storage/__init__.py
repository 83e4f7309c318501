"""A session's SQLite file, with its history, lock and backups."""
