"""Drives a page without a browser."""

import json

from streamlit.testing.v1 import AppTest

from assurance.study.saving import open_link
from tests.studies import ROOT


class Page:
    def __init__(self, name, **query):
        self.app = AppTest.from_file(ROOT / "app.py", default_timeout=120)
        if name != "home":
            self.app = AppTest.from_file(ROOT / "pages" / f"{name}.py", default_timeout=120)
        self.app.query_params.update(query)
        self.run()

    def run(self):
        self.app.run()
        assert not self.app.exception
        return self

    def widget(self, label, index=0):
        kinds = ("text_input", "selectbox", "button_group", "multiselect", "number_input", "button")
        return [widget for kind in kinds for widget in getattr(self.app, kind) if widget.label == label][index]

    def set(self, label, value, index=0):
        self.widget(label, index).set_value(value)
        return self.run()

    def click(self, label):
        return self.set(label, True)

    def upload(self, label, name, content):
        content = json.dumps(content) if isinstance(content, dict) else content
        next(w for w in self.app.file_uploader if w.label == label).set_value((name, content.encode(), "text/plain"))
        return self.run()

    def unfold(self, key):
        self.app.session_state[key] = True
        return self.run()

    @property
    def table(self):
        return next(frame.value for frame in self.app.dataframe if "Power" in frame.value)

    @property
    def words(self):
        return " ".join(
            e.value for kind in ("markdown", "caption", "warning", "info", "success") for e in getattr(self.app, kind)
        )

    @property
    def errors(self):
        return [error.value for error in self.app.error]

    @property
    def query(self):
        return {key: value[0] if isinstance(value, list) else value for key, value in self.app.query_params.items()}

    @property
    def study(self):
        return open_link(self.query["study"])
