"""Each check looks at one batch's month x CPA grids, and adds its findings to the inspection."""
