"""This internal package keeps what is typed as text, and converts it to and from a study, without Streamlit."""
