"""Internal. Renderers of the document model."""
