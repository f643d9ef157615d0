import re
from contextlib import closing
from pathlib import Path

from api.app import create_app
from poa.settings import Settings
from poa.store import open_store
from tests.support.browser import Visitor


def test_the_demo_ends_with_the_way_into_its_console(poa):
    command, address, *roles = poa("demo", "--cpas", 4).stdout.splitlines()[-5:]
    home = Path(re.fullmatch(r"  poa serve --home (\S+)", command)[1])
    assert "http://127.0.0.1:8000 " in address
    landings = {"manager": "Credits by vintage", "verifier": "awaits its verifier", "operator": "My sites"}
    with closing(open_store(Settings(home=home))) as store:
        app, tokens = create_app(store), dict(line.split() for line in roles)
        for role, words in landings.items():
            assert words in Visitor(app).sign_in(tokens[role]).text
