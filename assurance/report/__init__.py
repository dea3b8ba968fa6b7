"""Internal. One document model, the sections written in it, and its renderers."""
