"""This internal package has the document model, the sections that are written in it, and a renderer for each format."""
