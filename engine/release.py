"""The version of muapt, which sessions and exports record. pyproject.toml reads it here."""

VERSION = "0.3.0"
