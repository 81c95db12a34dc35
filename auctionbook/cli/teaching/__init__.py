"""The commands `assign` and `grade`. Nothing here is public but the commands and their files."""
