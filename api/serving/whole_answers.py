"""A streamed answer is put together before any of it is sent.

HTTP/1.0, which nginx speaks to a server by default, ends an answer of unknown length by closing the connection.
A file that an outage cut off would look whole.
"""

from contextlib import ExitStack
from tempfile import SpooledTemporaryFile

from flask import Response, request
from werkzeug.wsgi import wrap_file

from poa.errors import Unavailable
from poa.files.limits import MIB


def made_whole(response: Response) -> Response:
    if not response.is_streamed or response.content_length is not None:
        return response
    with ExitStack() as on_failure:
        spool = on_failure.enter_context(SpooledTemporaryFile(8 * MIB))
        try:
            for chunk in response.iter_encoded():
                spool.write(chunk)
            response.content_length = spool.tell()
            spool.seek(0)
        except OSError as error:
            raise Unavailable(f"the server has no room to put this file together: {error.strerror}") from error
        on_failure.pop_all()
    response.response = wrap_file(request.environ, spool)
    response.direct_passthrough = True
    return response
