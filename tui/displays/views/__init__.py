"""The displays that fill the screen. Each also says what lies under a click."""
