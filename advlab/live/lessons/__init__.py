"""The lesson player, for the app and a posted course. Python makes each screen, and static/ shows it."""
