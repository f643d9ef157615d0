"""Every table, for comparing with the migrations."""

import poa.access.models
import poa.audit.models
import poa.issuance.models
import poa.registry.models
import poa.runs.models
import poa.uploads.models  # noqa: F401
from poa.database.base import Base

METADATA = Base.metadata
