"""Every table, for comparing with the migrations."""

import poa.storage.tables.access
import poa.storage.tables.audit
import poa.storage.tables.findings
import poa.storage.tables.issuance
import poa.storage.tables.notices
import poa.storage.tables.programmes
import poa.storage.tables.records
import poa.storage.tables.runs
import poa.storage.tables.uploads  # noqa: F401
from poa.storage.tables.base import Base

METADATA = Base.metadata
