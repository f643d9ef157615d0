"""What the report says. Each module gives the blocks of one or two chapters, without their heading."""
