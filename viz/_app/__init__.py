"""The browser app.

`Session` and what it holds are plain Python. The page in `web/` asks for one frame at a time, and
`Responder` answers: nothing runs unless a page is asking, and no frame waits in a queue.
"""
