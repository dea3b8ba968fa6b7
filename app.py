"""Start with `streamlit run app.py`."""

from assurance.ui.navigation import navigation

navigation().run()
