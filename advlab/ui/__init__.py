"""The Streamlit app: navigation, shared controls, the job service and the live picture."""
