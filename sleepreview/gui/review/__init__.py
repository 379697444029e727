"""Dialogs and panes for scorings, their files and their history."""
