"""What a person must look at before a CPA's figures are issued.

`inspector` runs the `checks` on each computed batch, and `table` is the one shape that their findings have.
"""
