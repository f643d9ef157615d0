"""Stored programmes, CPA types and CPAs, and a CPA's inclusion, changes, renewals and exclusion."""
