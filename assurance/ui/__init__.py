"""Internal. The Streamlit pages, for any procedure."""
