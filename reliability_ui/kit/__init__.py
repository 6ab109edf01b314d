"""The Streamlit pieces that every screen shares."""
