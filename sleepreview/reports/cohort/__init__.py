"""Many nights at once: their results, and the tables, figures and PDF of them all."""
