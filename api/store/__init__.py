"""The one source of truth: SQLite or PostgreSQL, through SQLAlchemy Core."""
