"""The helpers of generated modules, each of which gets a copy of those that it calls.

A helper's name starts with an underscore, and is unique among these files and one library's
folder. Only top-level definitions and imports are copied, so a remark goes inside its definition.
"""
