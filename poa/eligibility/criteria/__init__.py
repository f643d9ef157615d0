"""The parts of a programme, a type and a CPA that only eligibility reads. They import nothing slow."""
