"""These internal modules each render the document model in one format."""
