"""Internal. What is typed on a page, kept as text, and its conversion to and from a study. No Streamlit here."""
