"""Upload a table, check what was understood, and attack it."""

import streamlit as st

from advlab.core import resources
from advlab.studies.problem import UPLOAD
from advlab.ui.components import widgets
from advlab.ui.sections.your_data import upload_form, upload_preview
from advlab.ui.state import controls, upload, url

url.finish()
widgets.page_header(
    "Your data",
    "Bring a table with one row for each point: a column that names its class, and columns of numbers. "
    "Check what was understood, and then every page works on it. Other visitors cannot see it.",
)
form, result = st.columns([1, 2], gap="large")
with form:
    upload.choose_file()

file = upload.current()
if file is None:
    with result:
        st.markdown(
            "Most files work as they are: CSV, Excel, ARFF, LIBSVM, Parquet, MATLAB or NumPy's npz, also "
            "zipped. For pictures, zip one folder for each class. A table looks like this:"
        )
        st.code("length,width,species\n5.1,3.5,setosa\n7.0,3.2,versicolor\n6.3,3.3,virginica", language=None)
        st.button(
            "Try it with an example file",
            on_click=lambda: upload.keep("glass.csv", (resources.DATA / "glass.csv").read_bytes()),
            help="Read the Glass data set as if you had uploaded it.",
        )
    st.stop()

reading = upload.read(file)
with form:
    upload_form.draw(file, reading)
with result:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.subheader(widgets.markdown_text(file.name), anchor=False)
        st.button("Remove", on_click=upload.forget, help="Stop using this file.")
        about = "Open the Attack page on these points. They stay in the sidebar's list of data sets."
        if st.button("Attack this data", type="primary", disabled=reading.data is None, help=about):
            controls.change(data=UPLOAD)
            st.switch_page(resources.PAGES / "attack.py")
    if reading.error is not None:
        upload_preview.problem(reading)
    upload_preview.questions(file, reading)
    if reading.data is not None:
        upload_preview.summary(reading.data, file.options.scaling)
    upload_preview.notices(file, reading)
    upload_form.roles(file, reading)
    upload_preview.table(reading)
