"""These modules write the sentences and phrases that the sections and features share."""
