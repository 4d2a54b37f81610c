"""The grammar of scripts and patterns. docs/scripts.md is its reference."""
