"""Internal. The validated study, and the readers of what users type and upload."""
