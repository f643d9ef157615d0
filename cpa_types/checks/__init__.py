"""What cannot be true of a plant, and which parameters may not be changed unseen.

A methodology lists its own as `CHECKS` in its folder's `checks.py`. `poa.findings` turns a breach into a finding.
"""
