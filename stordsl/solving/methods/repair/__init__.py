"""`--repair`: from the relaxation to a schedule that can be run, with a true gap."""
