"""From the checked IR to guarded rows of coefficient times variable."""
