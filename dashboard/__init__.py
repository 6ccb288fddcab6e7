"""The Streamlit pages. Installed as `catalog.dashboard`."""
