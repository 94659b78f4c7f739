"""What tacet-scheme and tacet-faust share: from a source file, by C, to a bundle."""
