"""Setting a programme up: its rules, CPA types and schedules."""
