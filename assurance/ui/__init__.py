"""This internal package draws the Streamlit pages, for any procedure."""
