"""The screens. Each lays out panes and hands keys to a table of bindings."""
