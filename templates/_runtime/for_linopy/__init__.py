"""The helpers of modules for linopy."""
