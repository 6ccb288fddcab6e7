"""The script that Streamlit runs."""

from catalog.dashboard.shell import main

main()
