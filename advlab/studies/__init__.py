"""What the pages ask for, as tasks and as functions of a `Work`. Nothing here knows Streamlit."""
