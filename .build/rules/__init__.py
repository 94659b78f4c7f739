"""Tacet's waf tools. Each module adds options, commands or build methods."""
