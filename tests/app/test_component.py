"""The component as Jupyter renders it, with no server around it."""

import reacton
from ipyvue import VueTemplate
from ipyvue.VueTemplateWidget import Events

import viz
from viz._app import server


def test_it_answers_its_page_and_frees_its_maps_when_it_goes(monkeypatch):
    box, context = reacton.render(viz.App("hassell-1"), handle_error=False)
    (page,) = box.children
    sent = []
    monkeypatch.setattr(page, "send", lambda message, buffers: sent.append(message))
    page.vue_request({"page": 7, "action": "look"})
    ((name, answer),) = (message["args"] for message in sent)
    assert (name, answer["settings"]["name"], answer["frame"]["step"]) == (7, "hassell-1", 0)
    (strategy,) = page.responder._session.strategies
    context.close()
    assert not strategy.snapshots


def test_on_the_server_a_page_can_send_events_and_nothing_else(monkeypatch):
    monkeypatch.setattr(Events, "_handle_event", Events._handle_event)  # to have it put back
    server._refuse_remote_calls()
    widget, heard = VueTemplate(template="<p></p>"), []
    widget.vue_ping = heard.append
    making = {"create_widget": ["ipywidgets", "Label"], "props": {}, "id": "label"}
    for content in (making, {"event": "ping", "data": 1}):
        widget._handle_custom_msg(content, [])
    assert (widget._component_instances, heard) == ([], [1])
