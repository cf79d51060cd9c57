"""Callers' own objectives, written as text.

`compiler` calls the stages: `syntax` parses the text, `translator` turns the allowed syntax into
`terms`, `assembler` lays those out as a program and `machine` runs it. No part of the text is ever
run as Python.
"""
