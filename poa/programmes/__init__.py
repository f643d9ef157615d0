"""The stored programmes, CPA types and CPAs."""
