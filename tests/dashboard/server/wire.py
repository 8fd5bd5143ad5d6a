"""A visitor without a browser, who speaks Streamlit's protocol to a real server."""

import re
from urllib.parse import urlencode

import requests
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from websockets.sync.client import connect


def ask(server, path, method="GET", token=None, **headers):
    """`X_Real_IP="…"` is the header X-Real-IP."""
    with requests.Session() as direct:
        direct.trust_env = False
        return direct.request(
            method,
            f"{server.url}/{path}",
            headers={name.replace("_", "-"): value for name, value in headers.items()},
            cookies={"tbsplit_session": token} if token else {},
            timeout=120,
        )


class Page:
    def __init__(self, server, token="", origin=None, **headers):
        self._socket = connect(
            f"ws://127.0.0.1:{server.port}/_stcore/stream",
            origin=origin or server.url,
            additional_headers={"Cookie": f"tbsplit_session={token}"}
            | {name.replace("_", "-"): value for name, value in headers.items()},
            proxy=None,
            max_size=None,
        )

    def __enter__(self):
        self._socket.__enter__()
        return self

    def __exit__(self, *problem):
        self._socket.__exit__(*problem)

    def open(self, **place):
        self._query = urlencode(place)
        return self.enter({})

    def enter(self, values):
        """By label: text for a box or a radio button, or True for a click."""
        message = BackMsg()
        message.rerun_script.query_string = self._query
        for label, value in values.items():
            kind = "trigger_value" if value is True else "string_value"
            message.rerun_script.widget_states.widgets.add(
                id=self.widget(label).id, **{kind: value}
            )
        self._socket.send(message.SerializeToString())
        while True:
            answer = ForwardMsg.FromString(self._socket.recv(120))
            if answer.HasField("new_session"):
                self._shown = []
            elif kind := answer.delta.new_element.WhichOneof("type"):
                self._shown.append(getattr(answer.delta.new_element, kind))
            elif answer.HasField("script_finished") and not answer.script_finished:
                return self

    def widget(self, label):
        return [shown for shown in self._shown if getattr(shown, "label", "") == label][-1]

    @property
    def html(self):
        return "".join(getattr(shown, "body", "") for shown in self._shown)

    @property
    def downloads(self):
        keys = " ".join(getattr(shown, "id", "") for shown in self._shown)
        return [f"_tbsplit/download/{code}" for code in re.findall(r"download_(\w+)", keys)]
